// Package view reads one version of the store as one account sees it.
//
// A [Viewer] applies its account's rights: what it does not return does not exist
// for that account. Its field Raw reads the same version and ignores them, so every
// unchecked read shows at the call. [Env] is what all requests to a directory share.
package view
