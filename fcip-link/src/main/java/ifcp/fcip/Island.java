package ifcp.fcip;

import ifcp.core.FrameSink;

/** The Fibre Channel side of a link: the FC Entity of RFC 3821. It is called on the links' loop. */
interface Island extends FrameSink {
    void onUp();

    void onDown();
}
