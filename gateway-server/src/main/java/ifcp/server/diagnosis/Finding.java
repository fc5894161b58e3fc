package ifcp.server.diagnosis;

import ifcp.server.text.Values;

/** The verdict on one link of the chain between two ports. Only a broken link has a remedy. */
public record Finding(Link link, Verdict verdict, String detail, String remedy) {
    public enum Link {
        LOGGED_IN,
        EXPORTED,
        REGISTERED,
        ZONED,
        PROXY_LOGGED_IN,
        ZONED_AT_SWITCH,
        PORTAL_REACHABLE,
        CLOCKS_AGREE,
        SESSION_OPEN;

        public String label() {
            return Values.format(this).replace('_', ' ');
        }

        Finding holds(String detail) {
            return new Finding(this, Verdict.OK, detail, "");
        }

        Finding unknown(String detail) {
            return new Finding(this, Verdict.UNKNOWN, detail, "");
        }

        Finding broken(String detail, String remedy) {
            return new Finding(this, Verdict.BROKEN, detail, remedy);
        }
    }

    public enum Verdict {
        OK,
        /** This gateway cannot tell, and a later link may be the cause. */
        UNKNOWN,
        BROKEN
    }
}
