# Ambit's configuration, with every key at its default. Keep only what you change.
#
#   ambit serve --config ambit.yaml
#
# A relative path starts at this file's folder. docs/configuration.md has the ranges.

# The folder that `ambit init` made.
data: ""

# HOST:PORT, or off. ":3389" listens on every interface.
listen:
  ldap: 127.0.0.1:3389 # with StartTLS
  ldaps: 127.0.0.1:3636
  http: 127.0.0.1:8389 # the console and the API
  metrics: 127.0.0.1:9389 # /metrics, /healthz and /readyz: plain HTTP with no logon

tls:
  # PEM files. With neither, a self-signed certificate is made and kept in DATA/tls.
  certificate_file: ""
  key_file: ""
  # Accept a password without TLS from beyond loopback, or over HTTP under a host name other than localhost.
  allow_plain_passwords: false

log:
  level: info # debug, info, warn or error
  format: text # text or json

policy:
  max_level: 255 # the top level of an administrator
  min_posix_id: 1000 # the least uidNumber that an OU administrator may write
  default_domain: master # where a bind with a bare uid looks
  upgrade_administrator: "" # gets the new privileges of a release, such as lead@master; "" is the first

lockout:
  threshold: 5 # failed binds in a row that lock an account; 0 never locks
  duration: 15m # 0 locks until an administrator unlocks
  service_users: false # true lets wrong keys lock a service user, and so lets anyone stop its application

# Failed binds from one address, whatever names they try.
throttle:
  failures: 100 # in a window; 0 sets no limit
  window: 1m
  exempt: [127.0.0.0/8, "::1"] # add applications that sign many people in

# Administrators' sessions. A time of 0 sets no limit.
sessions:
  interactive: {max_concurrent: 1000, max_length: 24h, idle_timeout: 15m}
  service: {max_concurrent: 1000, max_length: 24h, idle_timeout: 15m}

# Writes that wait for a second administrator: see docs/approvals.md.
maker_checker:
  # Any of create-user, delete-user, assign-authenticator, unassign-authenticator, change-rights, set-administrator-credential.
  operations: []
  expiry: 7d # of a request that nobody decides

authenticators:
  key_file: "" # encrypts the tokens' secrets; "" is secret.key in the data directory

cluster: # has no effect on a single node
  max_stale: 5m # a node that is cut off for longer honours no credential
  election_timeout: 1s # a leader that is silent for longer is replaced

audit:
  retention: 365d # 0 keeps records for ever
  file: "" # also append each record here, as a JSON line

passwords:
  min_length: 12 # characters
  history: 0 # how many passwords, the present one included, cannot be used again
  max_age: 0 # such as 90d; 0 never expires
  must_change_after_reset: false # a password that someone else has set
  accept_hashes: false # let clients write userPassword as a hash, which no rule can judge
  # Argon2id. At its busiest it uses memory x concurrency.
  hashing:
    memory: 19MiB
    passes: 2
    concurrency: 0 # hashes at once; 0 is one for each CPU
    queue: 256 # hashes that may wait; the next is answered "busy"

store:
  indexes: [] # attributes to index beside the usual ones, such as [title, departmentNumber]
  min_free_space: 256MiB # with less on the disk, writes are refused
  cache_size: 512MiB # the most memory that entries take; 0 keeps none there
  keep_deleted: 30d # how long a deleted account or group can be restored; 0 keeps none

# What an LDAP client can make the server do.
limits:
  max_message_size: 8MiB
  max_unbound_message_size: 64KiB # before a successful bind
  max_message_elements: 131072 # about the number of values in one Add or Modify
  max_filter_depth: 32
  max_filter_items: 4096
  max_connections: 16384
  max_requests_per_connection: 64 # in flight
  max_requests: 4096 # in flight, on all connections
  max_paged_searches: 16 # unfinished, on one connection
  idle_timeout: 15m
  read_timeout: 30s # for a TLS handshake, or the rest of a begun message
  write_timeout: 30s # for a client to take one buffer of replies
  max_search_time: 2m # for a search, or one page of it

# Directories that back a domain: see docs/active-directory.md.
upstreams:
#  - domain: corp # created if absent
#    urls: [ldaps://dc1.corp.example.com, ldaps://dc2.corp.example.com]
#    ca_file: ca.pem
#    base_dn: DC=corp,DC=example,DC=com
#    bind_dn: CN=lookup,CN=Users,DC=corp,DC=example,DC=com
#    bind_password_file: lookup.secret
#    attributes: [] # such as extensionAttribute1: synced beside the usual ones
#    timeout: 10s
#    sync_interval: 5m # the first sync runs at start
#    max_removed_percent: 50 # a sync that would remove more removes nothing
#    offline_passwords: 0 # such as 8h: accept the last good password in an outage
