package ifcp.fabric.fdmi;

/** The attributes that hold text for an operator. The server keeps all others too, but does not look into them. */
public enum FdmiText {
    HOST_NAME("hostName", FdmiScope.PORT, 0x06),
    OPERATING_SYSTEM("operatingSystem", FdmiScope.ADAPTER, 0x0A),
    DEVICE_NAME("deviceName", FdmiScope.PORT, 0x05),
    MANUFACTURER("manufacturer", FdmiScope.ADAPTER, 0x02),
    MODEL("model", FdmiScope.ADAPTER, 0x04),
    MODEL_DESCRIPTION("modelDescription", FdmiScope.ADAPTER, 0x05),
    SERIAL_NUMBER("serialNumber", FdmiScope.ADAPTER, 0x03),
    HARDWARE_VERSION("hardwareVersion", FdmiScope.ADAPTER, 0x06),
    DRIVER_VERSION("driverVersion", FdmiScope.ADAPTER, 0x07),
    FIRMWARE_VERSION("firmwareVersion", FdmiScope.ADAPTER, 0x09),
    OPTION_ROM_VERSION("optionRomVersion", FdmiScope.ADAPTER, 0x08),
    BIOS_VERSION("biosVersion", FdmiScope.ADAPTER, 0x10);

    private final String label;
    private final FdmiScope scope;
    private final int type;

    FdmiText(String label, FdmiScope scope, int type) {
        this.label = label;
        this.scope = scope;
        this.type = type;
    }

    /** Its name in the API. */
    public String label() {
        return label;
    }

    FdmiScope scope() {
        return scope;
    }

    public int type() {
        return type;
    }
}
