package ifcp.fabric.fdmi;

/** What an attribute describes. Each has attribute types and reject explanations of its own. */
enum FdmiScope {
    ADAPTER(0x11, 0x12, 0x13),
    PORT(0x20, 0x22, 0x23);

    private final int noAttributes;
    private final int repeatedType;
    private final int badLength;

    FdmiScope(int noAttributes, int repeatedType, int badLength) {
        this.noAttributes = noAttributes;
        this.repeatedType = repeatedType;
        this.badLength = badLength;
    }

    FdmiRefusal noAttributes() {
        return new FdmiRefusal(noAttributes);
    }

    FdmiRefusal repeatedType() {
        return new FdmiRefusal(repeatedType);
    }

    FdmiRefusal badLength() {
        return new FdmiRefusal(badLength);
    }
}
