package ifcp.wan;

/** How a gateway compresses what it sends. One that compresses at all reads both kinds. */
public enum Compression {
    NONE,
    LZ4,
    ZSTD
}
