# Levels rank administrators. The range of ambitLevel is in privileges.yaml.

- rule: the top level can be configured
  max_level: 100
  steps:
    - {as: admin, read: $admin, has: {ambitLevel: 100}}
    - {as: admin, modify: $olga, replace: {ambitLevel: 101}, code: 19}
    - {as: admin, modify: $olga, replace: {ambitLevel: 100}}
    - {as: admin, sees: [$gina, $boss]}

- rule: an administrator sees, edits and deletes those of an equal or lower level
  steps:
    - {as: dana, sees: [$olga, $dirk, $hank], unseen: $boss}
    - {as: dana, modify: $olga, replace: {title: Lower}}
    - {as: dana, modify: $hank, replace: {title: Equal}}
    - {as: dana, delete: $olga}
    - {as: dana, delete: $hank}
    - {as: admin, modify: $dirk, replace: {ambitLevel: 101}}
    - {as: dana, unseen: $dirk}

- rule: a higher level does not reach beyond the scope
  steps:
    - {as: boss, unseen: [$olga, $dana, $otto]}

- rule: a level on an account without privileges has no effect
  steps:
    - {as: admin, modify: $omar, replace: {ambitLevel: 250}}
    - {as: olga, read: $omar, has: {ambitLevel: 250, ambitRole: user}}
    - {as: olga, modify: $omar, replace: {title: Seller}}
    - {as: omar, unseen: $sue}
    - {as: olga, passwd: $omar, new: a new password}
    - {as: olga, rename: $omar, under: $north}
    - {as: olga, delete: "uid=omar,$north"}

- rule: a new administrator without a level gets its maker's
  steps:
    - {as: olga, modify: $omar, insert: {ambitPrivilege: view-user}}
    - {as: olga, read: $omar, has: {ambitLevel: 50}}
    - {as: dana, add: "uid=new,$sales", with: {ambitPrivilege: view-user}}
    - {as: dana, read: "uid=new,$sales", has: {ambitLevel: 100}}
    - {as: dana, modify: $sue, replace: {ambitLevel: 0}}
    - {as: dana, modify: $sue, insert: {ambitPrivilege: view-user}}
    - {as: dana, read: $sue, has: {ambitLevel: 0}}

- rule: nobody writes a level above their own
  steps:
    - {as: dana, modify: $olga, replace: {ambitLevel: 101}, code: 50}
    - {as: dana, modify: $olga, increment: {ambitLevel: 51}, code: 50}
    - {as: dana, modify: $omar, replace: {ambitLevel: 101}, code: 50}
    - {as: dana, add: "uid=new,$sales", with: {ambitLevel: 101}, code: 50}
    - {as: dana, modify: $olga, replace: {ambitLevel: 100}}

- rule: a stored level cannot lift a new administrator above its maker
  steps:
    - {as: admin, modify: $omar, replace: {ambitLevel: 250}}
    - {as: dana, modify: $omar, insert: {ambitPrivilege: view-user}, code: 50}
    - {as: dana, modify: $omar, insert: {ambitPrivilege: view-user}, replace: {ambitLevel: 10}}

- rule: an administrator always has a level
  steps:
    - {as: dana, modify: $olga, remove: {ambitLevel: []}, code: 19}
    - {as: dana, modify: $olga, replace: {ambitLevel: []}, code: 19}
    - {as: dana, modify: $olga, remove: {ambitLevel: [], ambitPrivilege: []}}
    - {as: dana, read: $olga, has: {ambitLevel: [], ambitRole: user}}
