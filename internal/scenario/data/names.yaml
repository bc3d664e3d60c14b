# Bind names, and the domain names that they rest on.

- rule: a bind name has five forms, in any case
  steps:
    - {as: c, bind: "UID=Omar, OU=Sales, DC=emea, DC=Example, DC=com", password: password-of-omar}
    - {as: c, whoami: $omar}
    - {as: c, bind: Omar@EMEA, password: password-of-omar}
    - {as: c, whoami: $omar}
    - {as: c, bind: Omar.Shah@emea.example.com, password: password-of-omar}
    - {as: c, whoami: $omar}
    - {as: c, bind: 'europe\OMAR', password: password-of-omar}
    - {as: c, whoami: $omar}
    - {as: c, bind: Mia, password: password-of-mia}
    - {as: c, whoami: $mia}
    - {bind: sue@emea.example.com, password: password-of-sue}
    - {bind: 'apac\lee', password: password-of-lee}

- rule: a bare uid is of the default domain
  default_domain: emea
  steps:
    - {bind: omar, password: password-of-omar}
    - {bind: mia, password: password-of-mia, code: 49}
    - {bind: mia@master, password: password-of-mia}

- rule: an unknown name answers as a wrong password does
  steps:
    - {bind: $omar, password: a wrong password, code: 49}
    - {bind: "uid=none,$sales", password: a wrong password, code: 49}
    - {bind: omar@apac, password: password-of-omar, code: 49}
    - {bind: omar@nowhere, password: password-of-omar, code: 49}
    - {bind: omar@example.com, password: password-of-omar, code: 49}
    - {bind: omar, password: password-of-omar, code: 49}
    - {bind: $team, password: a wrong password, code: 49}
    - {as: c, bind: $omar, password: "", code: 53}
    - {as: c, read: $omar, code: 50}

- rule: the names of domains are unique across all their forms
  steps:
    - {as: admin, modify: $amer, insert: {associatedDomain: EMEA.example.com}, code: 19}
    - {as: admin, modify: $amer, insert: {associatedDomain: emea}, code: 19}
    - {as: admin, modify: $amer, insert: {ambitNetBIOSName: europe}, code: 19}
    - {as: admin, modify: $amer, insert: {ambitNetBIOSName: APAC}, code: 19}
    - {as: admin, add: "dc=europe,$suffix", code: 19}
    - {as: admin, add: "dc=a@b,$suffix", code: 19}
    - {as: admin, modify: $amer, insert: {ambitNetBIOSName: 'A\B'}, code: 19}
    - {as: admin, rename: $amer, to: dc=europe, code: 19}
    - {as: admin, modify: $amer, insert: {associatedDomain: [us.example.com, ca.example.com], ambitNetBIOSName: AMER}}
    - {bind: amy@ca.example.com, password: password-of-amy}

- rule: a user principal name ends in a suffix of the account's own domain
  steps:
    - {as: admin, modify: $sue, replace: {userPrincipalName: sue@apac.example.com}, code: 19}
    - {as: admin, modify: $sue, replace: {userPrincipalName: sue@example.org}, code: 19}
    - {as: admin, modify: $sue, replace: {userPrincipalName: OMAR.shah@emea.example.com}, code: 19}
    - {as: admin, rename: $omar, under: $apac, code: 19}
    - {as: admin, modify: $sue, replace: {userPrincipalName: susan@emea.example.com}}
    - {bind: susan@emea.example.com, password: password-of-sue}

- rule: a user principal name cannot take uid@suffix from an account that has another one too
  steps:
    - {as: olga, modify: $sue, replace: {userPrincipalName: omar@emea.example.com}, code: 19}
    - {as: olga, add: "uid=twin,$north", with: {userPrincipalName: OMAR@emea.example.com}, code: 19}
    - {bind: omar@emea.example.com, password: password-of-omar}
    - {as: olga, modify: $omar, replace: {userPrincipalName: omar@emea.example.com}}
