# Site A: hosts cabled by FCoE. This gateway also runs the fabric's name service.
# Replace the 192.0.2.x addresses and the interface name with your own; docs/configuration.md has every setting.

name: site-a
wwn: "10:00:52:54:00:fe:00:01"      # this gateway's own name; no two may share one
dataDir: /var/lib/ifcp

portal: 192.0.2.1:3420              # site B connects here
security: {mode: none}              # frames cross in clear: docs/security.md has tls and ipsec

isns:
  serve:
    listen: 192.0.2.1:3205
    openZoning: false               # ports see those that share a zone (ifcp zone add); true lets all see all

# Both gateways must agree on the time to well within IP_TOV (5 s). Trust the host's clock if
# something keeps it right; otherwise name your time servers, as site B does.
time: {trustHostClock: true}

ports:
  - fcoe: eth1                      # first: ip link set eth1 mtu 2500 up
