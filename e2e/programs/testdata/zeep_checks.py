"""Drives every SOAP operation from the WSDL. Arguments: its URL, and the password of admin."""
import datetime
import sys

import zeep
from lxml import etree
from zeep import xsd

url, admin_password = sys.argv[1:]


class Validate(zeep.Plugin):
    """Holds each request and reply against the WSDL's schemas, with libxml2: zeep itself is lenient."""

    def __init__(self, wsdl):
        types, operations = map(etree.tostring, etree.fromstring(wsdl).iter("{http://www.w3.org/2001/XMLSchema}schema"))

        class Types(etree.Resolver):
            def resolve(self, location, public_id, context):
                return self.resolve_string(types, context)

        parser = etree.XMLParser()
        parser.resolvers.add(Types())
        located = operations.replace(b"<xsd:import ", b'<xsd:import schemaLocation="types.xsd" ')
        self.schema = etree.XMLSchema(etree.fromstring(located, parser))

    def ingress(self, envelope, headers, operation):
        self.schema.assertValid(etree.fromstring(etree.tostring(envelope[-1][0])))
        return envelope, headers

    def egress(self, envelope, headers, operation, options):
        return self.ingress(envelope, headers, operation)


client = zeep.Client(url, plugins=[Validate(zeep.Transport().load(url))])
soap = client.service
TYPES = {str: xsd.String, bool: xsd.Boolean, int: xsd.UnsignedInt, datetime.datetime: xsd.DateTime}


def fields(prefix, values):
    def one(name, value):
        name = name if ":" in name else prefix + name
        if value is None:
            return {"attributeID": name, "attributeOptions": {"null": True}}
        return {"attributeID": name, "value": xsd.AnyObject(TYPES[type(value)](), value)}

    return {"attributes": [one(name, value) for name, value in values.items()]}


def record(attribute_set):
    return {a.attributeID.split("FLD_")[-1]: a.value for a in attribute_set.attributes}


def check(reply, status):
    assert reply.resultCodes.statusCodeEnum == "STAT_" + status, reply
    assert (reply.resultCodes.returnCode == 0) == (status == "SUCCESS") == (not reply.errorStack.errors), reply
    return reply.resultAttribute


def session_call(operation, status="SUCCESS", **values):
    return record(check(soap[operation](fields("CREDFLD_", values)), status))


def execute(session, command, status="SUCCESS", **values):
    kind, name = command.split()
    reply = soap[kind + "Execute"](session, f"{kind.upper()}CMD_{name}", fields(kind.upper() + "FLD_", values))
    return record(check(reply, status))


def query(session, kind, column, options=None, **terms):
    prefix = kind.upper() + "FLD_"
    reply = soap[kind + "Query"](session, fields(prefix, terms), {"attributeID": [prefix + column]}, options)
    rows = check(reply, "SUCCESS").attributeList
    assert reply.resultCount == len(rows), reply
    return sorted(record(row)[column] for row in rows)


def has(got, **want):
    assert {name: got.get(name) for name in want} == want, got


session_call("logon", "INVCREDENTIALS", USERID="admin", PASSWORD="wrong")
admin = session_call("logon", USERID="admin", DOMAIN="master", PASSWORD=admin_password, PASSWORD_FORMAT=0)["SESSION_ID"]
has(session_call("sessionalive", SESSION_ID=admin), DOMAIN="master", PRODUCT_NAME="Ambit")

# Domains and OUs.
has(execute(admin, "domain CREATE", DOMAIN="americas", DOMAIN_ALT_SUFFIX="us.example.com, ca.example.com"), MASTERDOMAIN=False)
has(execute(admin, "domain MOVE", DOMAIN="americas", NEW_DOMAIN="amer"), DOMAIN_ALT_SUFFIX="us.example.com,ca.example.com")
has(execute(admin, "domain UPDATE", DOMAIN="amer", DESCRIPTION="West"), DESCRIPTION="West")
execute(admin, "domain CREATE", "ALREADY_EXISTS", DOMAIN="amer")
assert query(admin, "domain", "DOMAIN", MASTERDOMAIN=False) == ["amer", "apac", "emea"]
for path in "R&D", "north", "spare":
    execute(admin, "orgunit CREATE", DOMAIN="amer", ORGANIZATIONAL_UNIT=path)
execute(admin, "orgunit MOVE", DOMAIN="amer", ORGANIZATIONAL_UNIT="north", NEW_ORGANIZATIONAL_UNIT="R&D/south")
execute(admin, "orgunit DELETE", DOMAIN="amer", ORGANIZATIONAL_UNIT="spare")
assert query(admin, "orgunit", "ORGANIZATIONAL_UNIT", DOMAIN="amer") == ["R&D", "R&D/south"]

# A service user, with rights in two domains.
app = {"USERID": "app", "DOMAIN": "emea"}
execute(admin, "user CREATE", **app)
has(execute(admin, "user UPDATE", **app, SERVICE_USER=True), SERVICE_USER=True)
secret = execute(admin, "user GENERATE_PASSWORD", **app)["NEW_PASSWORD"]
key = "Apikey app@emea:" + secret
execute(admin, "user COPY_PERMISSION", **app, FROM_USERID="dana")
grants = "create-user true, enable-user true, assign-authenticator true, update-group false"
execute(admin, "user SET_PERMISSION", **app, ADMIN_PRIVILEGES=grants, ADMIN_LEVEL=10)
execute(admin, "user SET_ADMIN_DOMAINS", **app, ADMIN_DOMAINS="amer")
rights = execute(key, "user GET_PERMISSION", **app)
assert {"move-user true", "create-user true", "update-group false"} <= set(rights["ADMIN_PRIVILEGES"].split(", ")), rights
has(rights, ADMIN_LEVEL=10)
has(execute(key, "user GET_ADMIN_DOMAINS", **app), ADMIN_DOMAINS="amer")
session_call("logon", "INVCREDENTIALS", **app, PASSWORD=secret)

# Users, as that service user.
text, zoe = '<b>Zoë</b> & "co"', {"USERID": "zoe", "DOMAIN": "amer"}
made = execute(key, "user CREATE", USERID="z", DOMAIN="emea", PASSWORD="a first password", DESCRIPTION=text, EMAIL="z@example.com")
has(made, DESCRIPTION=text, DISABLED=False, LOCK_COUNT=0, HAS_DP="Unassigned", PASSWORD=None)
assert isinstance(made["CREATE_TIME"], datetime.datetime), made
execute(key, "user MOVE", USERID="z", DOMAIN="emea", NEW_USERID="zoe", NEW_DOMAIN="amer", NEW_ORGANIZATIONAL_UNIT="R&D/south")
has(execute(key, "user UPDATE", **zoe, EMAIL=None, LOCKED=True), EMAIL=None, LOCKED=True, ORGANIZATIONAL_UNIT="R&D/south")
has(execute(key, "user UNLOCK", **zoe), LOCKED=False)
has(execute(key, "user DISABLE", **zoe), DISABLED=True)
has(execute(key, "user ENABLE", **zoe), DISABLED=False)
expiry = datetime.datetime(2999, 1, 2, 3, 4, 5, tzinfo=datetime.timezone(datetime.timedelta(hours=2)))
has(execute(key, "user SET_EXPIRATION", **zoe, EXPIRATION_TIME=expiry), EXPIRATION_TIME=expiry, EXPIRED=False)
execute(key, "user RESET_PASSWORD", **zoe)
session_call("logon", "INVCREDENTIALS", **zoe, PASSWORD="a first password")
execute(key, "user SET_PASSWORD", **zoe, NEW_PASSWORD="a second password", CONFIRM_NEW_PASSWORD="a second password")
execute(key, "user DELETE", "PERMISSION", **zoe)
execute(key, "user LINK_USER", "NOT_SUPPORTED", **zoe)
execute(key, "user VIEW", "NOT_FOUND", USERID="mei", DOMAIN="apac")
assert query(key, "user", "USERID") == ["app", "ivan", "lena", "omar", "zoe"]  # dana and lookup have a higher level
assert len(query(key, "user", "USERID", {"rowoffset": 1, "rowcount": 2})) == 2
assert query(key, "user", "USERID", DOMAIN="apac") == []

# Authenticators. The key is that of RFC 4226's examples.
token_key = {"LDAP:ambitTokenKey": b"12345678901234567890".hex()}
execute(admin, "digipass CREATE", SERNO="H-1", DOMAIN="emea", DPTYPE="hotp", **token_key)
has(execute(key, "digipass ASSIGN", SERNO="H-1", ASSIGNED_USERID="lena", GRACE_PERIOD_DAYS=0), ASSIGNED_USERID="lena")
execute(key, "digipass ASSIGN", "DIGIPASS_NOT_AVAILABLE", SERNO="H-1", ASSIGNED_USERID="zoe", DOMAIN="amer")
has(execute(key, "digipass UNASSIGN", SERNO="H-1"), ASSIGN_STATUS="Unassigned")
execute(key, "digipass ASSIGN", SERNO="H-1", ASSIGNED_USERID="zoe", DOMAIN="amer")
has(execute(key, "digipass VIEW", SERNO="h-1"), DOMAIN="emea", ASSIGNED_DOMAIN="amer", DPTYPE="hotp")
has(execute(key, "user VIEW", **zoe), HAS_DP="Assigned", ASSIGNED_DIGIPASS="H-1")
assert query(key, "digipass", "SERNO", ASSIGNED_USERID="zoe") == ["H-1"]

# The header wins over the field.
with client.settings(extra_http_headers={"Authorization": key + "x"}):
    execute(admin, "user VIEW", "INVCREDENTIALS", **zoe)
has(execute(admin, "user VIEW", **app), LOCK_COUNT=1)
with client.settings(extra_http_headers={"Authorization": key}):
    execute(None, "user VIEW", **zoe)

session_call("logoff", SESSION_ID=admin)
session_call("sessionalive", "ADMIN_SESSION_STOPPED", SESSION_ID=admin)
