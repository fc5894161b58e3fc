package ifcp.isns;

/** Learns what iSNS says to the gateway as a whole. */
public interface FabricListener {
    /** The gateway's domain ID in its bounded fabric. Called again if the ID changes. */
    void onDomain(int domain);

    /** Called whenever the fabric's time settings change. */
    void onTimeSettings(FabricTime settings);
}
