/** A software SCSI initiator and disk that log in and find each other as real devices do. */
@NullMarked
package ifcp.device;

import org.jspecify.annotations.NullMarked;
