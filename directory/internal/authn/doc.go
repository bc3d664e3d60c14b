// Package authn turns a credential into a caller: binds, lockout, one-time codes and
// console logons. It also serves the requests about sessions and authenticators.
package authn
