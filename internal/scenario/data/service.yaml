# Service users and their API keys.

- rule: only an existing account is made a service user
  steps:
    - {as: admin, add: "uid=app,$emea", with: {objectClass: account, ambitServiceUser: TRUE}, code: 53}
    - {as: admin, add: "uid=app,$emea", with: {objectClass: account}}
    - {as: admin, modify: "uid=app,$emea", replace: {ambitServiceUser: TRUE}}
    - {as: admin, read: "uid=app,$emea", has: {ambitServiceUser: TRUE}}

- rule: becoming a service user removes the password
  steps:
    - {as: omar, sees: $omar}
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: omar, read: $omar, code: 50}
    - {bind: $omar, password: password-of-omar, code: 49}
    - {as: dana, modify: $omar, replace: {ambitServiceUser: FALSE}}
    - {bind: $omar, password: password-of-omar, code: 49}

- rule: the server generates the key, and it is the bind password
  steps:
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: dana, passwd: $omar, keep: key}
    - {as: app, bind: omar@emea, password: $key}
    - {as: app, whoami: $omar}
    - {as: admin, read: $omar, has: {userPassword: []}}
    - {as: admin, search: $suffix, filter: (userPassword=$key), finds: []}

- rule: a key cannot be chosen
  steps:
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: dana, passwd: $omar, new: a key of my choice, code: 53}
    - {as: dana, modify: $omar, replace: {userPassword: a key of my choice}, code: 53}
    - {as: dana, modify: $sue, replace: {ambitServiceUser: TRUE, userPassword: a key of my choice}, code: 53}
    - {bind: $omar, password: a key of my choice, code: 49}

- rule: asking again replaces the key, on bound connections too
  steps:
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: dana, passwd: $omar, keep: first}
    - {as: app, bind: $omar, password: $first}
    - {as: dana, passwd: $omar, keep: second}
    - {as: app, read: $omar, code: 50}
    - {bind: $omar, password: $first, code: 49}
    - {as: app, bind: $omar, password: $second}
    - {as: app, passwd: "", keep: third}
    - {as: app, read: $omar, code: 50}
    - {bind: $omar, password: $third}

- rule: either of two privileges generates a key
  steps:
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: admin, modify: $hank, replace: {ambitPrivilege: set-password}}
    - {as: hank, passwd: $omar}
    - {as: admin, modify: $hank, replace: {ambitPrivilege: set-service-user}}
    - {as: hank, passwd: $omar}
    - {as: hank, passwd: $sue, code: 50}
    - {as: admin, modify: $hank, replace: {ambitPrivilege: update-user}}
    - {as: hank, passwd: $omar, code: 50}

- rule: ceasing to be a service user removes the key
  steps:
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: dana, passwd: $omar, keep: key}
    - {as: app, bind: $omar, password: $key}
    - {as: dana, modify: $omar, remove: {ambitServiceUser: []}}
    - {as: app, read: $omar, code: 50}
    - {bind: $omar, password: $key, code: 49}
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {bind: $omar, password: $key, code: 49}

- rule: a service user needs privileges like anyone else
  steps:
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: dana, passwd: $omar, keep: key}
    - {as: app, bind: $omar, password: $key}
    - {as: app, unseen: $sue}
    - {as: dana, modify: $omar, insert: {ambitPrivilege: update-user}}
    - {as: app, modify: $sue, replace: {title: Seller}}
    - {as: app, delete: $sue, code: 50}

- rule: a wrong key raises the lock count
  steps:
    - {as: dana, modify: $omar, replace: {ambitServiceUser: TRUE}}
    - {as: dana, passwd: $omar}
    - {bind: $omar, password: not the key, code: 49}
    - {as: dana, read: $omar, has: {ambitLockCount: 1}}

- rule: nobody makes themselves a service user, which would leave them with no credential
  steps:
    - {as: dana, modify: $dana, replace: {ambitServiceUser: TRUE}, code: 50}
