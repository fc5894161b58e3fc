package ifcp.testing.els;

import static ifcp.testing.Hex.hex;

import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.SiteFixture;

/**
 * Link service payloads as text. S stands for the address of the frame's sender, R for its recipient's, T for a third port's,
 * and N for the third port's name.
 */
public final class ServicePayloads {
    public static final String PAGE = "08002000 00*8 ";
    private static final String THIRD = "020200";

    private ServicePayloads() {}

    public static String outbound(String payload) {
        return payload.replace("S", SiteFixture.LOCAL)
                .replace("R", SiteFixture.ALIAS)
                .replace("T", THIRD)
                .replace("N", Frames.name("0a"));
    }

    public static String inbound(String payload) {
        return outbound(payload.replace("S", SiteFixture.ALIAS).replace("R", SiteFixture.LOCAL));
    }

    /** One frame of a request that has several. */
    public static String part(String to, String from, int count, boolean last, String payload) {
        return hex("22 %s 00 %s 01 %s 05 00 %04x 0007 ffff 00000000 %s"
                .formatted(to, from, last ? "290000" : "200000", count, payload));
    }
}
