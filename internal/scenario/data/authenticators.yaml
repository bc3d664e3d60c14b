# Authenticators. Every token has the key of RFC 4226's examples.

- rule: a token is imported into a container in scope, and its serial is unique across domains
  steps:
    - {as: olga, add: "ambitSerial=one,$north", with: &token {objectClass: ambitAuthenticator, ambitTokenType: hotp, ambitTokenKey: "3132333435363738393031323334353637383930"}}
    - {as: olga, add: "ambitSerial=two,$emea", with: *token, code: 50}
    - {as: olga, add: "ambitSerial=two,$apac", with: *token, code: 32, matched: $suffix}
    - {as: hank, add: "ambitSerial=two,$emea", with: *token, code: 50}
    - {as: dirk, add: "ambitSerial=ONE,$apac", with: *token, code: 19}
    - {as: hank, unseen: "ambitSerial=one,$north"}
    - {as: dana, sees: "ambitSerial=one,$north"}

- rule: a token's settings and serial are fixed
  steps:
    - {as: olga, add: "ambitSerial=one,$north", with: *token}
    - {as: admin, modify: "ambitSerial=one,$north", replace: {ambitTokenKey: "00112233445566778899"}, code: 50}
    - {as: admin, modify: "ambitSerial=one,$north", replace: {ambitTokenCounter: 0}, code: 50}
    - {as: admin, rename: "ambitSerial=one,$north", to: ambitSerial=two, code: 53}

- rule: assigning needs the token in scope, and the account covered
  steps:
    - {as: dana, add: "ambitSerial=one,$sales", with: *token}
    - {as: dana, add: "ambitSerial=two,$emea", with: *token}
    - {as: olga, modify: "ambitSerial=two,$emea", replace: {ambitAssignedTo: $omar}, code: 32, matched: $emea}
    - {as: olga, modify: "ambitSerial=one,$sales", replace: {ambitAssignedTo: $erin}, code: 19}
    - {as: olga, modify: "ambitSerial=one,$sales", replace: {ambitAssignedTo: $team}, code: 19}
    - {as: dana, modify: "ambitSerial=two,$emea", replace: {ambitAssignedTo: $dirk}, code: 50}
    - {as: dirk, modify: "ambitSerial=two,$emea", replace: {ambitAssignedTo: $dana}}
    - {as: olga, modify: "ambitSerial=one,$sales", replace: {ambitAssignedTo: $omar}}

- rule: only one who covers its holder frees, moves or deletes a token, by whatever route
  steps:
    - {as: dana, add: "ambitSerial=one,$spare", with: *token}
    - {as: admin, modify: "ambitSerial=one,$spare", replace: {ambitAssignedTo: $dirk}}
    - {as: dana, modify: "ambitSerial=one,$spare", remove: {ambitAssignedTo: $dirk}, code: 50}
    - {as: dana, modify: "ambitSerial=one,$spare", replace: {ambitAssignedTo: $erin}, code: 50}
    - {as: dana, delete: "ambitSerial=one,$spare", code: 50}
    - {as: dana, rename: "ambitSerial=one,$spare", under: $sales, code: 50}
    - {as: dana, rename: $spare, under: $sales, code: 50}
    - {as: gina, rename: $spare, under: $sales}
    - {as: gina, delete: "ambitSerial=one,ou=spare,$sales"}

- rule: a token whose holder is unseen cannot be taken
  steps:
    - {as: olga, add: "ambitSerial=one,$north", with: *token}
    - {as: dana, modify: "ambitSerial=one,$north", replace: {ambitAssignedTo: $erin}}
    - {as: olga, modify: "ambitSerial=one,$north", replace: {ambitAssignedTo: $omar}, code: 19}
    - {as: olga, delete: "ambitSerial=one,$north", code: 50}

- rule: an account has tokens or an API key, never both
  steps:
    - {as: olga, add: "ambitSerial=one,$north", with: *token}
    - {as: olga, modify: $sue, replace: {ambitServiceUser: "TRUE"}}
    - {as: olga, modify: "ambitSerial=one,$north", replace: {ambitAssignedTo: $sue}, code: 19}
    - {as: olga, modify: "ambitSerial=one,$north", replace: {ambitAssignedTo: $omar}}
    - {as: olga, modify: $omar, replace: {ambitServiceUser: "TRUE"}, code: 19}
