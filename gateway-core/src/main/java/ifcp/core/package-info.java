/** Names, addresses, frames and counters that every module shares. */
@NullMarked
package ifcp.core;

import org.jspecify.annotations.NullMarked;
