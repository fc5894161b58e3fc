package ifcp.testing.fabric;

import static ifcp.testing.Hex.hex;

/** Frames as text, laid out by hand from the standards. */
public final class Frames {
    public static final String ACCEPT = "02000000";

    private Frames() {}

    public static String name(String lastByte) {
        return "20000000000000" + lastByte;
    }

    /** The payload of FLOGI, PLOGI or their accept, for classes 2 and 3. */
    public static String login(String command, String name, int receiveSize) {
        return hex("%s000000 2020000a 8000%04x 00ff001f 000007d0 %s 10000000000000%s 00*16 8800 00*14 8800 00*14 00*32"
                .formatted(command, receiveSize, name(name), name));
    }

    public static String login(String command, String name) {
        return login(command, name, 2112);
    }

    public static String request(String to, String from, int exchange, String payload) {
        return hex("22 %s 00 %s 01 290000 00 00 0000 %04x ffff 00000000 %s".formatted(to, from, exchange, payload));
    }

    public static String reply(String to, String from, int exchange, String payload) {
        return hex("23 %s 00 %s 01 990000 00 00 0000 %04x ffff 00000000 %s".formatted(to, from, exchange, payload));
    }

    public static String rejection(String reasonAndExplanation) {
        return "0100000000" + reasonAndExplanation + "00";
    }

    public static String data(String to, String from, String payload) {
        return hex("01 %s 00 %s 08 080008 01 00 0000 0003 0004 00000000 %s".formatted(to, from, payload));
    }

    /** The LOGO that a gateway sends on behalf of a remote port. */
    public static String logoutOnBehalf(String to, String from, String name) {
        return request(to, from, 0xFFFE, "05000000 00" + from + name(name));
    }

    public static String delimiter(int code) {
        return "%02x%02x%02x%02x".formatted(code, code, code ^ 0xFF, code ^ 0xFF);
    }
}
