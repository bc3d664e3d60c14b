package userlist

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// The columns that are more than an attribute. Their names are headers too.
const (
	columnDN       = "dn"
	columnUID      = "uid"
	columnUPN      = "userPrincipalName"
	columnMail     = "mail"
	columnPassword = "userPassword"
	columnDisabled = "ambitDisabled"
	columnLocked   = "ambitLocked"
	columnExpires  = "accountExpires"
	columnGroups   = "memberOf"

	columnEnabled    = "enabled"
	columnStatus     = "status"
	columnState      = "state" // of an address, or of the account
	columnMustChange = "mustChangePassword"
	columnScheme     = "passwordHashFunction"
	columnPath       = "orgUnitPath"
	columnCountry    = "country"
	columnLeftOut    = "-"
)

// headers has the usual headers of each column: in English, and then in German, French, Spanish, Italian,
// Portuguese, Dutch, the Nordic languages, Polish, Czech, Hungarian and Russian. Where a list has
// several for something that an account has one of, the earliest counts.
//
//nolint:misspell // not all are English
var headers = map[string]string{
	columnDN: "dn distinguishedName",
	columnUID: `sAMAccountName uid username userLogonName logonName loginName login logon accountName loginID signInName
		benutzername anmeldename benutzeranmeldename kontoname benutzerkennung kennung nomDUtilisateur nomUtilisateur identifiant
		nombreDeUsuario nombreUsuario nomeUtente nomeDeUsuário nomeDeUtilizador nomeDoUsuário gebruikersnaam inlognaam
		användarnamn brugernavn brukernavn käyttäjätunnus käyttäjänimi nazwaUżytkownika uživatelskéJméno felhasználónév
		логин имяПользователя
		user account benutzer konto utilisateur compte usuario utente utilizador gebruiker użytkownik userID benutzerID`,
	columnUPN: "userPrincipalName upn benutzerprinzipalname",
	columnMail: `mail email emailAddress mailAddress primaryEmail primaryEmailAddress workEmail primarySmtpAddress
		emailAdresse mailadresse courriel adresseEmail adresseMail adresseDeMessagerie adresseÉlectronique mél correo
		correoElectrónico direcciónDeCorreo postaElettronica indirizzoEmail endereçoDeEmail correioEletrónico emailadres
		epost epostadress epostadresse sähköposti sähköpostiosoite adresEmail emailCím почта электроннаяПочта`,
	columnPassword: `userPassword password initialPassword passwordProfile temporaryPassword accountPassword passwort kennwort
		motDePasse contraseña senha palavraPasse wachtwoord lösenord adgangskode passord salasana hasło heslo jelszó пароль`,

	columnEnabled: `enabled active accountEnabled isActive isEnabled activated signInAllowed aktiv aktiviert actif activé activo
		habilitado activado attivo abilitato ativo ativado actief ingeschakeld aktiverad aktiveret aktivert aktiivinen aktywny
		aktywne aktivní активен`,
	columnDisabled: `disabled accountDisabled isDisabled inactive deactivated blocked suspended archived deleted isDeleted terminated
		blockSignIn blockCredential signInBlocked deaktiviert gesperrt inaktiv désactivé inactif bloqué suspendu deshabilitado
		desactivado inactivo bloqueado suspendido disabilitato disattivato bloccato sospeso desativado inativo uitgeschakeld
		geblokkeerd inaktiverad spärrad deaktiveret deaktivert wyłączony zablokowany zakázán letiltva отключен заблокирован`,
	columnStatus:     "status accountStatus userStatus newStatus accountState signInStatus kontostatus statut tila stav állapot статус",
	columnState:      "state état estado stato stan",
	columnLocked:     "locked lockedOut accountLocked isLocked verrouillé",
	columnMustChange: "changePasswordAtNextSignIn changePasswordAtLogon changePasswordAtNextLogon forceChangePassword passwordExpired",
	columnExpires: `accountExpires accountExpirationDate expires expiry expiryDate expirationDate expiration expiresOn validUntil
		endDate ablaufdatum gültigBis läuftAb kontoLäuftAb dateDExpiration dateDeFin expireLe fechaDeCaducidad fechaDeExpiración caducidad
		scadenza dataDiScadenza dataDeExpiração validade vervaldatum geldigTot utgångsdatum udløbsdato utløpsdato dataWygaśnięcia`,
	columnScheme: "",
	columnPath:   "path ouPath",
	columnGroups: "groups group gruppen gruppe groupes groupe grupos grupo gruppi groepen grupper ryhmät grupy skupiny группы",

	"cn": `name fullName commonName vollständigerName nom nomComplet nombre nombreCompleto nome nomeCompleto naam volledigeNaam
		namn navn nimi imięINazwisko név фио`,
	"givenName": `first firstName forename vorname prénom primerNombre nomePróprio primeiroNome voornaam förnamn fornavn etunimi
		imię jméno křestníJméno keresztnév имя`,
	"sn": `last lastName surname familyName nachname familienname nomDeFamille apellido apellidos cognome sobrenome apelido
		achternaam efternamn efternavn etternavn sukunimi nazwisko příjmení vezetéknév фамилия`,
	"displayName": `anzeigename nomDAffichage nomAffiché nombreParaMostrar nomeVisualizzato nomeDeExibição weergavenaam visningsnamn
		visningsnavn näyttönimi nazwaWyświetlana`,
	"middleName": "otherName",
	"telephoneNumber": `phone phoneNumber telephone tel officePhone workPhone primaryPhone businessPhone businessPhones telefon
		telefonnummer rufnummer numéroDeTéléphone teléfono telefone telefoon telefoonnummer puhelin телефон`,
	"mobile": `mobilePhone mobileNumber cell cellPhone mobil handy mobiltelefon mobilnummer portable téléphonePortable téléphoneMobile
		móvil celular cellulare telemóvel mobiel matkapuhelin komórka`,
	"homePhone":                "",
	"facsimileTelephoneNumber": "fax faxNumber telefax",
	"title":                    "jobTitle employeeTitle position titel funktion titre fonction poste cargo puesto qualifica functie befattning stilling stanowisko должность",
	"department":               "dept abteilung service département departamento reparto dipartimento afdeling avdelning avdeling osasto dział oddělení osztály отдел",
	"company":                  "companyName firma unternehmen société entreprise empresa azienda bedrijf företag virksomhed yritys компания",
	"o":                        "organization organisation organización organizzazione organização organisatie",
	"ou":                       "organizationalUnit organisationalUnit organisationseinheit",
	"employeeNumber":           "employeeNumber employeeID personalnummer mitarbeiternummer matricule númeroDeEmpleado matricola personeelsnummer anställningsnummer",
	"employeeType":             "",
	"description":              "beschreibung descripción descrizione descrição omschrijving beschrijving beskrivning beskrivelse kuvaus opis popis описание",
	"manager":                  "manager managerEmail supervisor reportsTo vorgesetzter responsable responsabile gestor leidinggevende chef przełożony managerID",
	"street":                   "streetAddress address workAddress straße adresse rue calle dirección indirizzo endereço morada straat adres adress ulica",
	"l":                        "city town stadt ort ville ciudad città cidade plaats woonplaats stad kaupunki miasto město város город",
	"st":                       "stateOrProvince province bundesland provincia provincie",
	"postalCode":               "postcode zip zipCode zipOrPostalCode plz postleitzahl codePostal códigoPostal cap cep postnummer postinumero kodPocztowy psč",
	"postOfficeBox":            "poBox",
	columnCountry:              "countryCode countryOrRegion countryRegion land pays país paese maa kraj země ország страна",
	"wWWHomePage":              "homePage",
	"objectSid":                "objectSid sid",
	"uidNumber":                "",
	"gidNumber":                "",
	"homeDirectory":            "",
	"loginShell":               "shell",

	"physicalDeliveryOfficeName": "office officeLocation büro bureau oficina ufficio escritório kantoor kontor",
}

// known is what a header stands for.
type known struct {
	column string
	rank   int // among the headers of that column
}

var byHeader = func() map[string]known {
	all := map[string]known{}
	for column, usual := range headers {
		all[squeeze(column)] = known{column, 0}
		for rank, header := range strings.Fields(usual) {
			all[squeeze(header)] = known{column, rank}
		}
	}
	return all
}()

// A word for "name" means one part of it beside a header for the other part.
var (
	surnameBesideGivenName = wordSet("name nom naam namn navn")
	givenNameBesideSurname = wordSet("nombre nome")
	englishGivenName       = wordSet("givenName first firstName forename")
)

// vendors has headers that only that vendor's lists have together.
var vendors = []struct{ name, headers string }{
	{activeDirectory, "objectClass sAMAccountName"}, {activeDirectory, "distinguishedName sAMAccountName"},
	{activeDirectory, "dn objectCategory"}, {activeDirectory, "objectGUID"},
	{"Entra", "userPrincipalName accountEnabled"}, {"Entra", "userPrincipalName userType"}, {"Entra", "passwordProfile"},
	{"Microsoft 365", "blockCredential"}, {"Microsoft 365", "alternateEmailAddress"},
	{"Google Workspace", "orgUnitPath"}, {"Google Workspace", "lastSignIn emailUsage"},
	{"Okta", "login honorificPrefix"}, {"Okta", "login secondEmail"}, {"Okta", "login primaryPhone"}, {"Okta", "login userStatus"},
}

const activeDirectory = "Active Directory"

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[squeeze(word)] = true
	}
	return set
}

var spelledOut = strings.NewReplacer("ß", "ss", "ł", "l", "ø", "o", "æ", "a", "ae", "a", "oe", "o", "ue", "u")

// squeeze leaves a word's letters and digits, in lower case and without accents however they are typed.
func squeeze(word string) string {
	return spelledOut.Replace(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFD.String(word)))
}
