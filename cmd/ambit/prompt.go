package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"example.com/ambit/internal/textfile"
)

// ownPassword returns the password of the account that a command acts as.
func ownPassword(cmd *cobra.Command, name string) (string, error) {
	return secretFrom(cmd, "password-file", "Password of "+name)
}

// chosenPassword returns a new password, which a terminal asks for twice.
func chosenPassword(cmd *cobra.Command) (string, error) {
	fromFile := flagOrVariable(cmd, "new-password-file") != ""
	if ask, _ := cmd.Flags().GetBool("ask"); ask && fromFile {
		return "", usagef("give --ask or a file with the new password, not both")
	}
	password, err := secretFrom(cmd, "new-password-file", "New password")
	if err != nil || fromFile {
		return password, err
	}
	again, err := promptSecret(cmd, "Once more")
	if err == nil && again != password {
		err = errors.New("the two passwords differ")
	}
	return password, err
}

// secretFrom reads the file that a flag names, or else asks.
func secretFrom(cmd *cobra.Command, flag, question string) (string, error) {
	file := flagOrVariable(cmd, flag)
	switch {
	case file != "":
		secret, err := textfile.ReadSecret(file)
		if err != nil {
			return "", fmt.Errorf("reading the password: %w", err)
		}
		return secret, nil
	case !term.IsTerminal(int(os.Stdin.Fd())):
		return "", usagef("there is no terminal to ask for a password: give --%s FILE", flag)
	}
	return promptSecret(cmd, question)
}

func promptSecret(cmd *cobra.Command, question string) (string, error) {
	terminal := int(os.Stdin.Fd())
	state, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	cmd.PrintErr(question + ": ")
	defer cmd.PrintErrln()
	var typed []byte
	read := make(chan error, 1)
	go func() {
		var err error
		typed, err = term.ReadPassword(terminal)
		read <- err
	}()
	select {
	case err := <-read:
		return string(typed), err
	case <-cmd.Context().Done(): // Ctrl-C must not leave the terminal without its echo
		return "", errors.Join(errors.New("interrupted"), term.Restore(terminal, state))
	}
}
