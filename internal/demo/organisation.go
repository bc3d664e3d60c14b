package demo

// The paths below are DNs without the suffix. Parents come before their children.
const (
	master      = "dc=master"
	emea        = "dc=emea"
	apac        = "dc=apac"
	amer        = "dc=amer"
	sales       = "ou=sales," + emea
	nordics     = "ou=nordics," + sales
	engineering = "ou=engineering," + emea
	support     = "ou=support," + apac
	finance     = "ou=finance," + amer
)

var (
	domains = []string{emea, apac, amer}
	units   = []string{sales, nordics, engineering, support, finance}
)

// Each set of privileges holds the one before, so that each rank covers the ranks below it.
var (
	readOnly    = []string{"view-user", "view-group"}
	helpDesk    = with(readOnly, "admin-logon", "update-user", "set-password", "unlock-user")
	domainAdmin = with(helpDesk, "create-user", "delete-user", "move-user", "enable-user", "set-privileges", "set-level",
		"create-group", "update-group", "delete-group", "create-ou", "update-ou", "delete-ou")
	globalAdmin = with(domainAdmin, "access-all-domains", "create-domain", "update-domain", "set-domain-scope", "set-service-user")
)

// Levels stay at or below 100, to fit policy.max_level: 100 too.
var (
	grace = account{
		uid: "grace", in: master, name: "Grace Okafor", title: "Head of IT",
		level: 90, privileges: globalAdmin, about: "a global administrator with all domains",
	}
	dana = account{
		uid: "dana", in: emea, name: "Dana Weiss", title: "Regional IT manager",
		level: 50, privileges: domainAdmin, domains: []string{apac}, about: "a delegated administrator of emea and apac",
	}
	helen = account{
		uid: "helen", in: sales, name: "Helen Byrne", title: "Help desk analyst",
		level: 20, privileges: helpDesk, about: "the help desk of ou=sales",
	}
	omar = account{
		uid: "omar", in: sales, name: "Omar Haddad", title: "Account executive",
		about: "an ordinary user",
	}
	wiki = account{
		uid: "wiki", in: emea, name: "Wiki Service", title: "Sign-in for the wiki",
		level: 10, privileges: readOnly, service: true, about: "a service user that reads emea",
	}

	accounts = []account{
		grace,
		{
			uid: "mason", in: master, name: "Mason Reid", title: "Head office administrator",
			level: 60, privileges: domainAdmin, about: "a global administrator of master only",
		},
		{uid: "olivia", in: master, name: "Olivia Grant", title: "Office manager"},
		dana,
		{
			uid: "victor", in: emea, name: "Victor Laurent", title: "Security officer",
			level: 80, privileges: domainAdmin, about: "a delegated administrator of emea, above dana and so hidden from her",
		},
		helen,
		wiki,
		omar,
		{uid: "sofia", in: sales, name: "Sofia Marchetti", title: "Sales director"},
		{uid: "freja", in: nordics, name: "Freja Lindqvist", title: "Account executive"},
		{uid: "zoe", in: engineering, name: "Zoë Müller", title: "Staff engineer"},
		{uid: "liam", in: engineering, name: "Liam O'Connor", title: "Site reliability engineer"},
		{uid: "kenji", in: support, name: "Kenji Sato", title: "Support lead"},
		{uid: "priya", in: support, name: "Priya Nair", title: "Support engineer"},
		{uid: "carlos", in: finance, name: "Carlos Mendes", title: "Controller"},
	}
)

var groups = []group{
	{"cn=sales-team," + sales, []string{"uid=omar," + sales, "uid=sofia," + sales, "uid=freja," + nordics}},
	{"cn=engineers," + engineering, []string{"uid=zoe," + engineering, "uid=liam," + engineering}},
	{"cn=support-team," + support, []string{"uid=kenji," + support, "uid=priya," + support}},
	{"cn=staff," + emea, []string{"cn=sales-team," + sales, "cn=engineers," + engineering, "uid=dana," + emea, "uid=victor," + emea}},
}
