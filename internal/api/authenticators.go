package api

// TokenFile asks to import the tokens of a PSKC or CSV file.
type TokenFile struct {
	Credential
	Into       string `json:"into"`
	Name       string `json:"name,omitempty"` // for errors
	Content    string `json:"content"`        // base64
	Key        string `json:"key,omitempty"`  // hex
	Passphrase string `json:"passphrase,omitempty"`
	Type       string `json:"type,omitempty"`   // for the rows of a list that give none
	Digits     int    `json:"digits,omitempty"` // likewise
}

// TokensImported is the outcome of an import.
type TokensImported struct {
	Imported int      `json:"imported"`
	Notes    []string `json:"notes,omitempty"`
}

// FreeTokens are those that could be assigned to an account, nearest first.
type FreeTokens struct {
	Names []string `json:"dns"`
}

// Resynchronise gives two codes in a row from a token.
type Resynchronise struct {
	Credential
	DN     string `json:"dn"`
	First  string `json:"first"`
	Second string `json:"second"`
}

// Enrol asks for a software token.
type Enrol struct {
	Credential
	Account string `json:"account"`
}

// Enrolment is a software token that waits for its first code.
type Enrolment struct {
	URI    string `json:"uri"`
	QRCode string `json:"qrCode"` // the URI, as the data URL of a PNG
	Ticket string `json:"ticket"`
}

// ConfirmEnrolment gives that code.
type ConfirmEnrolment struct {
	Credential
	Ticket string `json:"ticket"`
	Code   string `json:"code"`
}
