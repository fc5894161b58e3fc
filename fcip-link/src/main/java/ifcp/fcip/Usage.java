package ifcp.fcip;

import ifcp.core.Delimiter;
import ifcp.core.FcFrame;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The classes of frames, with their bits in the Connection Usage Flags. */
public enum Usage {
    CLASS_F(0x80),
    CLASS_2(0x40),
    CLASS_3(0x20),
    CLASS_4(0x10);

    private final int flag;

    Usage(int flag) {
        this.flag = flag;
    }

    /** F, 2, 3 or 4. */
    public String label() {
        return name().substring(name().length() - 1);
    }

    static Usage of(FcFrame frame) {
        return switch (frame.sof()) {
            case Delimiter.SOF_I3, Delimiter.SOF_N3 -> CLASS_3;
            case Delimiter.SOF_I2, Delimiter.SOF_N2 -> CLASS_2;
            case Delimiter.SOF_F -> CLASS_F;
            default -> CLASS_4;
        };
    }

    static int toFlags(Set<Usage> usage) {
        return usage.stream().mapToInt(one -> one.flag).sum();
    }

    static Set<Usage> fromFlags(int flags) {
        return Stream.of(values()).filter(one -> (flags & one.flag) != 0).collect(Collectors.toUnmodifiableSet());
    }
}
