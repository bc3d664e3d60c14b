"""Drives ldap3 with its schema checks on. The module "manual" is the manual's example."""

import unittest
from datetime import datetime

from ldap3 import BASE, MODIFY_REPLACE, Connection, ObjectDef, Reader
from ldap3.core.exceptions import LDAPInsufficientAccessRightsResult, LDAPOperationResult

from manual import lookup, server

EMEA = "dc=emea,dc=example,dc=com"
OMAR = "uid=omar,ou=sales," + EMEA
IVAN = "uid=ivan," + EMEA
STAFF = "cn=staff," + EMEA
SALES_TEAM = "cn=sales-team,ou=sales," + EMEA
PASSWORD = "everyone-else-secret"


def connect(name, password=PASSWORD):
    return Connection(server, name, password, auto_bind=True, raise_exceptions=True)


def can_bind(name, password):
    connection = Connection(server, name, password)
    bound = connection.bind()
    connection.unbind()
    return bound


def read(dn, attribute):
    lookup.search(dn, "(objectClass=*)", BASE, attributes=[attribute])
    return lookup.response[0]["attributes"][attribute]


dana = connect("EMEA\\dana")


class Reading(unittest.TestCase):
    def test_root_dse(self):
        self.assertEqual(server.info.naming_contexts, ["dc=example,dc=com"])
        self.assertEqual(dana.extend.standard.who_am_i(), "dn:uid=dana," + EMEA)

    def test_schema_is_whole(self):
        schema = server.schema
        self.assertIn("sAMAccountName", schema.attribute_types)
        for kind in schema.object_classes.values():
            for name in kind.must_contain + kind.may_contain:
                self.assertIn(name, schema.attribute_types, kind.name)

    def test_schema_knows_all_that_is_returned(self):
        lookup.search(EMEA, "(objectClass=*)", attributes=["*", "+"])
        names = {name for entry in lookup.response for name in entry["attributes"]}
        self.assertIn("objectSid", names)
        self.assertEqual([name for name in names if name not in server.schema.attribute_types], [])

    def test_values_get_their_types(self):
        self.assertEqual(read(OMAR, "userAccountControl"), 512)
        self.assertEqual(read(OMAR, "objectGUID"), "{%s}" % read(OMAR, "entryUUID"))
        self.assertRegex(read(OMAR, "objectSid"), r"^S-1-5-21(-\d+){4}$")
        for name in "whenCreated", "pwdLastSet", "accountExpires":
            self.assertIsInstance(read(OMAR, name), datetime, name)

    def test_search_by_identifier(self):
        for name in "objectGUID", "objectSid":
            lookup.search(EMEA, "(%s=%s)" % (name, read(OMAR, name)))
            self.assertEqual([entry["dn"] for entry in lookup.response], [OMAR], name)

    def test_reader(self):
        for kind in "inetOrgPerson", "user":
            found = Reader(lookup, ObjectDef(kind, lookup), EMEA, "cn: Omar*").search()
            self.assertEqual([entry.entry_dn for entry in found], [OMAR], kind)

    def test_paged_search(self):
        people = "(&(objectCategory=person)(cn=*))"
        found = lookup.extend.standard.paged_search("dc=example,dc=com", people, attributes=["sAMAccountName"], paged_size=1)
        self.assertCountEqual([e["attributes"]["sAMAccountName"] for e in found], ["dana", "ivan", "lena", "omar"])

    def test_stock_filter_passes_the_schema_check(self):
        people = "(&(objectClass=user)(!(objectClass=computer))(!(objectClass=contact))(!(msExchHideFromAddressLists=TRUE)))"
        lookup.search(EMEA, people, attributes=["lastLogonTimestamp", "badPwdCount", "isCriticalSystemObject", "directReports"])
        self.assertEqual(len(lookup.response), 5)
        self.assertEqual(read(EMEA, "lockoutThreshold"), 5)


class MicrosoftHelpers(unittest.TestCase):
    def test_dir_sync(self):
        admin = connect("admin", "first-administrator-secret")
        sync = lookup.extend.microsoft.dir_sync("dc=example,dc=com", "(objectClass=user)", attributes=["sAMAccountName", "title"])
        first = {e["dn"]: e["attributes"]["objectGUID"] for e in sync.loop()}
        self.assertEqual((len(first), sync.more_results, sync.loop()), (5, False, []))
        admin.add("uid=kim," + EMEA, "account")
        admin.add("uid=unseen,dc=apac,dc=example,dc=com", "account")
        admin.modify(OMAR, {"title": [(MODIFY_REPLACE, [])]})
        changed = {e["dn"]: e["attributes"] for e in sync.loop()}
        self.assertCountEqual(changed, ["uid=kim," + EMEA, OMAR])
        self.assertFalse(changed[OMAR]["title"])
        admin.modify_dn("uid=kim," + EMEA, "uid=kim", new_superior="dc=apac,dc=example,dc=com")
        (gone,) = sync.loop()
        self.assertEqual((gone["attributes"]["isDeleted"], gone["attributes"]["objectGUID"]), (True, changed["uid=kim," + EMEA]["objectGUID"]))
        admin.modify(OMAR, {"title": [(MODIFY_REPLACE, ["Account executive"])]})

    def test_reset_then_change_password(self):
        reset, chosen = "reset-by-the-help-desk", "gewählt-von-ivan-€"
        self.assertTrue(dana.extend.microsoft.modify_password(IVAN, reset))
        self.assertFalse(can_bind(IVAN, PASSWORD))
        ivan = connect("ivan@emea.example.com", reset)
        with self.assertRaises(LDAPOperationResult):
            ivan.extend.microsoft.modify_password(IVAN, chosen, "not-the-old-password")
        self.assertTrue(ivan.extend.microsoft.modify_password(IVAN, chosen, reset))
        self.assertTrue(can_bind(IVAN, chosen))
        self.assertFalse(can_bind(IVAN, reset))

    def test_members(self):
        groups = [STAFF, SALES_TEAM]
        for _ in range(2):  # the second time there is nothing to do
            self.assertTrue(dana.extend.microsoft.add_members_to_groups([IVAN], groups))
        self.assertLessEqual(set(groups), set(read(IVAN, "memberOf")))
        self.assertTrue(dana.extend.microsoft.remove_members_from_groups([IVAN], groups))
        self.assertEqual(read(SALES_TEAM, "member"), [OMAR])
        self.assertNotIn(IVAN, read(STAFF, "member"))

    def test_unlock(self):
        for _ in range(5):
            self.assertFalse(can_bind(OMAR, "not-the-password"))
        self.assertIs(read(OMAR, "ambitLocked"), True)
        self.assertFalse(can_bind(OMAR, PASSWORD))
        self.assertRaises(LDAPInsufficientAccessRightsResult, lookup.extend.microsoft.unlock_account, OMAR)
        self.assertTrue(dana.extend.microsoft.unlock_account(OMAR))
        self.assertTrue(can_bind(OMAR, PASSWORD))

    def test_lookup_user_cannot_write(self):
        helpers = lookup.extend.microsoft
        self.assertRaises(LDAPInsufficientAccessRightsResult, helpers.modify_password, OMAR, "chosen-by-the-lookup")
        self.assertRaises(LDAPInsufficientAccessRightsResult, helpers.add_members_to_groups, [IVAN], [STAFF])


unittest.main()
