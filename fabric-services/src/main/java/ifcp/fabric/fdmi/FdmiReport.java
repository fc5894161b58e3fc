package ifcp.fabric.fdmi;

import java.util.Optional;

/** What a device has said of its adapter and its port, at one moment. */
public record FdmiReport(FdmiAttributes adapter, FdmiAttributes port) {
    /** The device chose the text, so it may hold control characters. */
    public Optional<String> text(FdmiText attribute) {
        return (attribute.scope() == FdmiScope.ADAPTER ? adapter : port).text(attribute.type());
    }
}
