package ifcp.wan;

/** How a gateway compresses what it sends. A gateway with compression enabled can unpack both methods. */
public enum Compression {
    NONE,
    LZ4,
    ZSTD
}
