#!/usr/bin/env bash
# A throw-away Samba Active Directory (CORP.EXAMPLE.COM, NetBIOS CORP) for tests. Run as root.
# Serves only LDAP (389, 636; global catalog 3268, 3269) on one loopback address; all state is in DIR.
# Provision it, start `samba -s DIR/etc/smb.conf -F -M single`, then seed it.
# A copy of DIR becomes a second controller by readdress.
set -euo pipefail
die() { echo "samba-ad: $*" >&2; exit 1; }
[[ ${1:-} =~ ^(provision|seed|readdress)$ && $# == 3 ]] || die "usage: $0 provision|seed|readdress DIR LOOPBACK_IP"
dir=$(realpath -m -- "$2") ip=$3 base=DC=corp,DC=example,DC=com password=Test-Passw0rd
conf=$dir/etc/smb.conf staff=OU=Staff,$base

user() { # LOGIN CN PARENT USER_ACCOUNT_CONTROL [LDIF_LINE...]
  printf '%s\n' "dn: CN=$2,$3" "objectClass: user" "sAMAccountName: $1" "displayName: ${2//\\/}" \
    "userPrincipalName: $1@corp.example.com" "mail: $1@example.com" "userAccountControl: $4" \
    "unicodePwd:: $(printf '"%s"' "$password" | iconv -t UTF-16LE | base64 -w0)" "${@:5}" ""
}
group() { # CN MEMBER_DN...
  local members=("${@:2}")
  printf '%s\n' "dn: CN=$1,OU=Groups,$base" "objectClass: group" "sAMAccountName: $1" "${members[@]/#/member: }" ""
}
seed() {
  printf 'dn: OU=%s,%s\nobjectClass: organizationalUnit\n\n' Staff "$base" Groups "$base"
  user lookup lookup "CN=Users,$base" 66048 # unprivileged; password never expires
  user alice "Alice Archer" "$staff" 512 "givenName: Alice" "sn: Archer"
  user bob "Bob Baker" "$staff" 512 "givenName: Bob" "sn: Baker"
  user zoe "Zoë Müller" "$staff" 512 "givenName: Zoë" "sn: Müller"
  user jsmith 'Smith\, John' "$staff" 512 "givenName: John" "sn: Smith"
  user disabled disabled "$staff" 514
  user expired expired "$staff" 512 "accountExpires: 132223104000000000" # 2020-01-01
  user mustchange mustchange "$staff" 512 "pwdLastSet: 0"
  user locked locked "$staff" 512 "lockoutTime: $((($(date +%s) + 11644473600) * 10000000))"
  group backend "CN=Alice Archer,$staff" "CN=Zoë Müller,$staff" "CN=Smith\\, John,$staff"
  group engineering "CN=backend,OU=Groups,$base" "CN=Bob Baker,$staff"
  group all-staff "CN=engineering,OU=Groups,$base"
}

octet='(25[0-4]|2[0-4][0-9]|1[0-9]{2}|[1-9][0-9]?)'
[[ $ip =~ ^127(\.(0|$octet)){2}\.$octet$ ]] || die "$ip is not a usable IPv4 loopback address"
[[ $dir =~ ^[A-Za-z0-9/._-]{1,80}$ ]] || die "DIR holds Unix sockets: use at most 80 of A-Za-z0-9/._-"
if [[ $1 == seed ]]; then
  seed | LDAPTLS_CACERT=$dir/tls/ca.pem ldapadd -xH "ldaps://$ip" -D 'CORP\Administrator' -w "$password"
  # Any account may edit parts of its own entry: deny that to the lookup account.
  samba-tool dsacl set -s "$conf" --objectdn="CN=lookup,CN=Users,$base" --sddl='(D;;WPCR;;;PS)' >/dev/null
  exit
fi

req() { openssl req -x509 -newkey rsa:2048 -nodes -days 365 -keyout "tls/$1.key" -out "tls/$1.pem" "${@:2}"; }
if [[ $1 == provision ]]; then
  [[ -z $(ls -A "$dir" 2>/dev/null) ]] || die "$dir is not empty"
  mkdir -p "$dir"/{etc,run,tls}
fi
cd "$dir"
[[ $1 == readdress ]] || req ca -subj "/CN=CORP test CA"
req dc -subj /CN=dc1.corp.example.com -CA tls/ca.pem -CAkey tls/ca.key \
  -addext "subjectAltName=IP:$ip,DNS:dc1.corp.example.com" -addext basicConstraints=CA:FALSE

# "/8" lets Samba bind an address that is not assigned to lo.
network=("interfaces = $ip/8" "bind interfaces only = Yes" "server services = ldap" "dns forwarder = "
  "allow dns updates = disabled" "disable netbios = Yes" "multicast dns register = No")
printf '%s\n' "[global]" "${network[@]}" "netbios name = DC1" "realm = CORP.EXAMPLE.COM" "workgroup = CORP" \
  "server role = active directory domain controller" "log file = $dir/log.samba" "logging = file" \
  "tls cafile = $dir/tls/ca.pem" "tls certfile = $dir/tls/dc.pem" "tls keyfile = $dir/tls/dc.key" \
  "private dir = $dir/private" {binddns,ncalrpc}" dir = $dir/run" \
  {pid,lock,state,cache,"winbindd socket"}" directory = $dir/run" \
  "[sysvol]" "path = $dir/sysvol" "[netlogon]" "path = $dir/sysvol/corp.example.com/scripts" >"$conf"

# The server may be started only if the network settings are in effect.
check() {
  effective=$(testparm -sv "$conf")
  for line in "${network[@]}"; do grep -qxF $'\t'"$line" <<<"$effective" || die "not in effect: $line"; done
}
if [[ $1 == readdress ]]; then
  rm -rf run/* private/{ldapi,ldap_priv,msg.sock}
  check
  exit
fi

# Unlike samba-tool, the provisioning API can skip the sysvol ACLs, so DIR needs no xattr or ACL support.
/usr/bin/python3 - "$dir" "$ip" "$password" <<'PY'
import logging, sys, samba.auth, samba.provision
dir, ip, password = sys.argv[1:]
samba.provision.provision(logging.getLogger(), samba.auth.system_session(), smbconf=dir + "/etc/smb.conf",
    targetdir=dir, realm="CORP.EXAMPLE.COM", domain="CORP", hostname="dc1", hostip=ip, serverrole="dc",
    dns_backend="NONE", adminpass=password, skip_sysvolacl=True, dom_for_fun_level=4)  # 2008 R2
PY
# Passwords never age and may be changed at once; a lockout lasts until it is cleared.
samba-tool domain passwordsettings set -s "$conf" --min-pwd-age=0 --max-pwd-age=0 --account-lockout-duration=0
check
