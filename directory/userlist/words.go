package userlist

import "strings"

// The ways in which people and spreadsheets answer, in the languages of the headers.
//
//nolint:misspell // not all are English
var (
	yes = wordSet(`true yes y 1 on x wahr ja j vrai oui verdadero sí s vero verdadeiro sim waar sant sand sann tosi kyllä
		prawda tak pravda ano igaz igen истина да`)
	no = wordSet(`false no n 0 off falsch nein faux non falso não onwaar nee falskt falsk usann nej nei epätosi ei
		fałsz nie nepravda ne hamis nem ложь нет`)

	active = wordSet(`active enabled activated allowed ok normal recovery passwordReset passwordExpired aktiv aktiviert actif activé
		activo activa habilitado activado attivo abilitato ativo ativado actief ingeschakeld aktiverad aktiveret aktivert
		aktiivinen aktywny aktywne aktivní активен активный`)
	barred = wordSet(`inactive disabled deactivated suspended blocked locked lockedOut archived deleted closed terminated expired left
		deprovisioned staged provisioned pending pendingUserAction pendingActivation inaktiv deaktiviert gesperrt ausgeschieden
		inactif désactivé suspendu bloqué inactivo inactiva deshabilitado desactivado suspendido bloqueado inattivo disabilitato
		disattivato sospeso bloccato inativo desativado suspenso inactief uitgeschakeld geblokkeerd inaktiverad spärrad deaktiveret
		deaktivert nieaktywny wyłączony zablokowany neaktivní inaktív отключен заблокирован неактивен`)

	never = wordSet(`never none unlimited neverExpires nie niemals unbefristet jamais nunca mai nooit aldrig aldri nigdy nikdy soha никогда`)

	totals = wordSet("total totals grandTotal subtotal summe gesamt gesamtergebnis totaal totale")
)

// answer reads yes or no.
func answer(cell string) (value, ok bool) {
	word := squeeze(cell)
	if strings.ContainsAny(cell, "✓✔☑") {
		return true, true
	}
	return yes[word], yes[word] || no[word]
}

// isFormula reports whether a spreadsheet would run the text, once any apostrophes before it are gone.
func isFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0]))
}
