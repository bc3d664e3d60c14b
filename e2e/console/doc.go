// Package console has no code but its tests, which use the console of the built
// binary in headless Chromium, as a person would: by the words on the page.
//
// They share one browser and one demo server. Each tab has cookies of its own,
// and fails its test on a script error or a violation of the content security
// policy. A test that writes does so in a domain of its own.
//
// To look at every page, in light, dark and at a phone's width:
//
//	go test ./e2e/console -run TestEveryPage -screenshots "$PWD/shots"
package console
