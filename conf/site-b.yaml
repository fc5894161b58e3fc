# Site B: storage. Replace the 192.0.2.x addresses and the interface name with your own.

name: site-b
wwn: "10:00:52:54:00:fe:00:02"
dataDir: /var/lib/ifcp

portal: 192.0.2.2:3420
security: {mode: none}

admin: {listen: 127.0.0.1:8420}     # GET /health
isns: {servers: ["192.0.2.1:3205"]} # hosted by site A's gateway

time:                               # what is left out here is taken from `ifcp fabric settings`
  servers: ["192.0.2.1:123"]        # or, in place of servers, trustHostClock: true
  ipTov: 5s                         # frames in flight for longer are discarded

sessions: {livenessInterval: 10s}   # a peer that is silent for twice this long is given up

ports:
  - fcoe: eth1                      # real targets; leave this line out if you have none
  - disk: trial.img                 # a software disk, in dataDir, to try the fabric with
    size: 1GiB
