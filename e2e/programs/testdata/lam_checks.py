"""Lists, creates and edits through LDAP Account Manager's pages. Arguments: its URL, and dana's password."""

import re
import sys
import urllib.parse
import urllib.request
from html.parser import HTMLParser

EMEA = "dc=emea,dc=example,dc=com"
root, password = sys.argv[1:]
browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())


class Page(HTMLParser):
    """A page, with the fields that its first form would send."""

    def __init__(self, url, fields=None):
        super().__init__()
        with browser.open(url, fields and urllib.parse.urlencode(fields).encode()) as reply:
            self.url, self.html = reply.url, reply.read().decode()
        self.action, self.fields, self.open_field, self.text_is_value = None, {}, None, False
        self.feed(self.html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        kind, name = attrs.get("type", "text"), attrs.get("name")
        if tag == "form" and self.action is None:
            self.action = urllib.parse.urljoin(self.url, attrs.get("action", ""))
        elif tag == "input" and name and kind == "checkbox" and "checked" in attrs:
            self.fields[name] = "on"
        elif tag == "input" and name and kind not in ("checkbox", "submit", "file"):
            self.fields[name] = attrs.get("value", "")
        elif tag in ("select", "textarea"):
            self.open_field, self.text_is_value = name, tag == "textarea"
            self.fields[name] = "" if tag == "textarea" else None
        elif tag == "option" and (self.fields[self.open_field] is None or "selected" in attrs):
            self.fields[self.open_field] = attrs.get("value", "")
            self.text_is_value = "value" not in attrs

    def handle_data(self, data):
        if self.text_is_value:
            self.fields[self.open_field] += data

    def handle_endtag(self, tag):
        self.text_is_value = False

    def press(self, button, **typed):
        return Page(self.action, {name: value for name, value in {**self.fields, **typed, button: "1"}.items() if value is not None})

    def shows(self, *texts):
        for text in texts:
            assert text in self.html, (text, " ".join(re.sub(r"(?s)<script.*?</script>|<[^>]*>", " ", self.html).split()))
        return self


def edit(kind, dn=""):
    return Page(root + "/templates/account/edit.php?" + urllib.parse.urlencode({"type": kind, "DN": dn}))


def listing(kind):
    return Page(root + "/templates/lists/list.php?type=" + kind)


SAVE = "accountContainerSaveAccount"
Page(root + "/templates/login.php").press("checklogin", passwd=password)
listing("user").shows("User count: 4", "Omar Haddad", "Lena Berg")
listing("group").shows("Group count: 3", "staff")

zoe = {"userPrincipalName": "zoe", "userPrincipalNameDomain": "emea", "sAMAccountName": "zoe", "givenName": "Zoë", "sn": "Müller", "streetAddress": "1 Main St"}
edit("user").press(SAVE, **zoe, accountContainerSuffix=EMEA).shows("created successfully")
edit("group").press(SAVE, cn="auditors", accountContainerSuffix=EMEA).shows("created successfully")
listing("user").shows("User count: 5")

edit("user", "cn=Zoë Müller," + EMEA).shows("1 Main St").press(SAVE, streetAddress="2 High St").shows("modified successfully")
edit("user", "cn=Lena Berg," + EMEA).press(SAVE, description="edited").shows("modified successfully")
edit("group", "cn=auditors," + EMEA).press(SAVE, description="edited").shows("modified successfully")
