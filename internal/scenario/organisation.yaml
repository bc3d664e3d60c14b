# The organisation that every rule starts from, beside $suffix, $master and $admin.
# An entry is known by the value of its RDN, so each is a different lower-case word.

- {add: "dc=emea,$suffix", with: {description: Europe, associatedDomain: emea.example.com, ambitNetBIOSName: EUROPE}}
- {add: "dc=apac,$suffix", with: {description: Asia, associatedDomain: apac.example.com}}
- {add: "dc=amer,$suffix"}
- {add: "ou=ops,$master"}
- {add: "ou=sales,$emea", with: {description: Sales}}
- {add: "ou=north,$sales"}
- {add: "ou=board,$emea"}
- {add: "ou=groups,$emea", with: {description: Groups}}
- {add: "ou=spare,$emea"}
- {add: "ou=labs,$apac"}

# Administrators. olga, dana and dirk hold all that may be held outside master.
- add: uid=olga,$sales
  with:
    ambitLevel: 50
    ambitPrivilege: &ordinary [
      view-user, create-user, update-user, delete-user, move-user, set-password, enable-user, unlock-user,
      set-service-user, set-privileges, set-level, set-domain-scope,
      view-group, create-group, update-group, delete-group, view-other, manage-other,
      view-authenticator, import-authenticator, assign-authenticator, move-authenticator, delete-authenticator,
      create-ou, update-ou, delete-ou, admin-logon, approve-operations, run-reports, view-audit, manage-sessions]
- {add: "uid=dana,$emea", with: {ambitLevel: 100, ambitPrivilege: *ordinary}}
- {add: "uid=dirk,$emea", with: {ambitLevel: 100, ambitPrivilege: *ordinary, ambitDomainScope: $apac}}
# gina holds everything, in all domains.
- {add: "uid=gina,$master", with: {ambitLevel: 200, ambitPrivilege: *ordinary}}
- {modify: $gina, insert: {ambitPrivilege: [access-all-domains, create-domain, update-domain, delete-domain, manage-settings]}}
# mark lacks access-all-domains.
- {add: "uid=mark,$master", with: {ambitLevel: 100, ambitPrivilege: [view-user, create-domain, update-domain, delete-domain]}}
- {add: "uid=otto,$ops", with: {ambitLevel: 50, ambitPrivilege: view-user}}
# hank is a help desk at dana's level, with fewer rights.
- add: uid=hank,$emea
  with:
    ambitLevel: 100
    ambitPrivilege: [update-user, move-user, set-password, set-service-user, set-privileges, update-ou]
# boss is in dana's scope and above her level.
- {add: "uid=boss,$board", with: {ambitLevel: 200, ambitPrivilege: view-user}}

# Accounts without privileges.
- {add: "uid=mia,$master"}
- {add: "uid=erin,$emea"}
- {add: "uid=omar,$sales", with: {cn: Omar Shah, mail: omar@example.com, userPrincipalName: omar.shah@emea.example.com}}
- {add: "uid=sue,$sales", with: {manager: $erin, seeAlso: [$omar, $boss]}}
- {add: "uid=nina,$north"}
- {add: "uid=akira,$apac"}
- {add: "uid=lee,$labs"}
- {add: "uid=amy,$amer"}

# Groups and other entries.
- {add: "cn=team,$sales", with: {description: Sales team, member: [$omar, $sue, $erin, $boss]}}
- {add: "cn=unix,$sales", with: {objectClass: posixGroup, gidNumber: 500, memberUid: [sue, erin]}}
- {add: "cn=unique,$sales", with: {objectClass: groupOfUniqueNames, uniqueMember: [$sue, $erin]}}
- {add: "cn=staff,$groups", with: {member: $team}}
- {add: "cn=auditors,$groups", with: {member: $erin}}
- {add: "cn=partners,$labs", with: {member: [$akira, $nina]}}
- {add: "cn=printer,$sales", with: {objectClass: device}}
