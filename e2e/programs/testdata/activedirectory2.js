// Follows the manual's example, which defines "directory".
const assert = require('assert')
const ask = (method, ...args) => require('util').promisify(directory[method]).apply(directory, args)
const names = (list, attribute) => list.map(entry => entry[attribute]).sort()

async function main () {
  assert.deepStrictEqual(names(await ask('findUsers'), 'sAMAccountName'), ['dana', 'ivan', 'lena', 'lookup', 'omar'])
  assert.deepStrictEqual(names(await ask('findGroups'), 'cn'), ['contractors', 'sales-team', 'staff'])
  assert.strictEqual((await ask('findUser', 'omar')).userPrincipalName, 'omar@emea.example.com')
  assert.strictEqual(await ask('userExists', 'mei'), false)
  assert.deepStrictEqual(names(await ask('getGroupMembershipForUser', 'omar'), 'cn'), ['sales-team', 'staff'])
  assert.deepStrictEqual(names(await ask('getUsersForGroup', 'staff'), 'sAMAccountName'), ['dana', 'omar'])
  assert.strictEqual(await ask('isUserMemberOf', 'omar', 'staff'), true)
  const found = await ask('find', '(|(cn=Lena*)(cn=staff)(ou=sales))')
  assert.deepStrictEqual([found.users.length, found.groups.length, found.other.length], [1, 1, 1])
  assert.strictEqual(await ask('authenticate', 'omar@emea.example.com', 'everyone-else-secret'), true)
  await assert.rejects(ask('authenticate', 'lena@emea.example.com', 'everyone-else-secret'), error => /data 533/.test(error.lde_message))
  console.log('all checks passed')
}
main().catch(error => { console.error(error); process.exit(1) })
