import java.util.*;
import javax.naming.*;
import javax.naming.directory.*;

/**
 * Sends what JXplorer 3.3.2 sends to connect, browse, edit, rename and move, and prints
 * what it would show. As there, JNDI adds a ManageDsaIT control to each request.
 */
public class Browse {
    static final String SUFFIX = "dc=example,dc=com", EMEA = "dc=emea," + SUFFIX, SALES = "ou=sales," + EMEA;
    static DirContext server;

    public static void main(String[] args) throws NamingException {
        server = new InitialDirContext(new Hashtable<>(Map.of(
                Context.INITIAL_CONTEXT_FACTORY, "com.sun.jndi.ldap.LdapCtxFactory",
                Context.PROVIDER_URL, args[0],
                Context.SECURITY_PRINCIPAL, args[1],
                Context.SECURITY_CREDENTIALS, args[2],
                Context.REFERRAL, "ignore",
                "java.naming.ldap.derefAliases", "searching")));
        connect();
        server.addToEnvironment("java.naming.ldap.derefAliases", "finding");
        for (String container : List.of(SUFFIX, EMEA, SALES)) {
            list(container);
        }
        String omar = "uid=omar," + SALES, renamed = "uid=omar.h," + SALES;
        show(omar);
        server.modifyAttributes(omar, new ModificationItem[] {
            new ModificationItem(DirContext.ADD_ATTRIBUTE, new BasicAttribute("departmentNumber", "42")),
            new ModificationItem(DirContext.REPLACE_ATTRIBUTE, new BasicAttribute("title", "Key account manager")),
        });
        show(omar);
        rename(omar, renamed);
        rename(renamed, "uid=omar.h," + EMEA);
        server.close();
    }

    static void connect() throws NamingException {
        System.out.println("root DSE exists: " + exists(""));
        String subschema = (String) read("", "subschemaSubentry").get("subschemaSubentry").get();
        Attributes schema = read(subschema, "attributeTypes", "objectClasses", "matchingRules", "ldapSyntaxes", "*");
        for (String part : List.of("attributeTypes", "objectClasses", "matchingRules", "ldapSyntaxes")) {
            System.out.println("schema has " + part + ": " + (schema.get(part).size() > 0));
        }
        // JXplorer parses the definitions itself. JNDI's parser throws on any that is malformed.
        System.out.println(server.getSchema("").getAttributes("ClassDefinition/inetOrgPerson").get("SUP"));
        System.out.println(read("", "namingContexts").get("namingContexts"));
    }

    static void list(String dn) throws NamingException {
        var names = new TreeSet<String>();
        for (SearchResult child : search(dn, SearchControls.ONELEVEL_SCOPE, "objectclass")) {
            names.add(child.getName());
        }
        System.out.println("below " + dn + ": " + names);
    }

    static void show(String dn) throws NamingException {
        Attributes all = server.getAttributes(dn);
        var shown = new StringJoiner(" | ");
        for (String name : List.of("uid", "sAMAccountName", "title", "departmentNumber", "userPassword")) {
            if (all.get(name) != null) {
                shown.add(all.get(name).toString());
            }
        }
        System.out.println(dn + "\n  " + shown);
    }

    static void rename(String from, String to) throws NamingException {
        System.out.println("new name is taken: " + exists(to));
        server.rename(from, to);
        show(to);
    }

    static boolean exists(String dn) throws NamingException {
        try {
            return search(dn, SearchControls.OBJECT_SCOPE, "1.1").size() == 1;
        } catch (NameNotFoundException absent) {
            return false;
        }
    }

    static Attributes read(String dn, String... attributes) throws NamingException {
        return server.getAttributes(dn, attributes);
    }

    static List<SearchResult> search(String base, int scope, String... attributes) throws NamingException {
        var results = server.search(base, "(objectclass=*)", new SearchControls(scope, 0, 0, attributes, false, false));
        var all = new ArrayList<SearchResult>();
        while (results.hasMore()) { // unlike hasMoreElements, it reports a failed search
            all.add(results.next());
        }
        return all;
    }
}
