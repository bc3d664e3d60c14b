package ldapserver

import (
	"math"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

// oidPasswordPolicy names both the request and the response of draft-behera-ldap-password-policy.
const oidPasswordPolicy = "1.3.6.1.4.1.42.2.27.8.5.1"

// policyErrors holds the draft's numbers.
var policyErrors = map[directory.Reason]int64{
	directory.PasswordExpired:    0,
	directory.AccountLocked:      1,
	directory.MustChangePassword: 2,
	directory.PasswordRefused:    5,
	directory.PasswordTooShort:   6,
	directory.PasswordInHistory:  8,
}

// reportPasswordPolicy adds the response control: to every Bind, and to another request that has something to report.
func (c *call) reportPasswordPolicy(reason directory.Reason) {
	var fields []byte
	if c.op == opBind && c.caller != nil && c.caller.PasswordExpiresIn() > 0 {
		seconds := min(max(int64(c.caller.PasswordExpiresIn()/time.Second), 1), math.MaxInt32)
		fields = ber.Append(fields, ber.Context|ber.Constructed, ber.AppendInt(nil, ber.Context, seconds))
	}
	if reason == "" && c.caller != nil && c.caller.MustChangePassword() {
		reason = directory.MustChangePassword
	}
	if number, known := policyErrors[reason]; known {
		fields = ber.AppendInt(fields, ber.Context|1, number)
	}
	if c.op == opBind || fields != nil {
		c.reply.controls = append(c.reply.controls, replyControl{oidPasswordPolicy, ber.Append(nil, ber.Sequence, fields)})
	}
}

// windowsErrors start Active Directory's messages about a unicodePwd. Its tools look for them.
var windowsErrors = map[directory.Reason]string{
	directory.PasswordTooShort:  "0000052D",
	directory.PasswordInHistory: "0000052D",
	directory.PasswordRefused:   "0000052D",
	directory.AccountLocked:     "00000775",
	directory.WrongOldPassword:  "00000056",
}
