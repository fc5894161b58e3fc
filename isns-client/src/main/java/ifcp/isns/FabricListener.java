package ifcp.isns;

/** Learns what iSNS says to the gateway as a whole. */
public interface FabricListener {
    /** The gateway's domain ID in its bounded fabric, and again should that ever change. */
    void onDomain(int domain);

    /** Whenever they change. */
    void onTimeSettings(FabricTime settings);
}
