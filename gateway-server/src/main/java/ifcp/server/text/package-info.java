/**
 * Values, amounts, JSON and tables, read from text and written as text.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.text;

import org.jspecify.annotations.NullMarked;
