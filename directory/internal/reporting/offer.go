package reporting

import (
	"context"

	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/policy"
)

// Offer is the catalogue of privileges and presets that a rights editor can choose from.
type Offer struct {
	Privileges []PrivilegeOffer `json:"privileges"`
	Presets    []PresetOffer    `json:"presets"`
}

// PrivilegeOffer is a privilege, and whether the caller may grant or revoke it.
type PrivilegeOffer struct {
	Name      string `json:"name"`
	Group     string `json:"group"`
	Grantable bool   `json:"grantable"`
}

// PresetOffer is a usual set of privileges, and whether the caller may grant it.
type PresetOffer struct {
	Name       string   `json:"name"`
	Title      string   `json:"title"`
	Privileges []string `json:"privileges"`
	Grantable  bool     `json:"grantable"`
}

// Catalogue lists all privileges and presets, none of them grantable.
func Catalogue() Offer {
	return offer(func(policy.Privileges) policy.Decision { return policy.Decision{} })
}

// Privileges says what the caller may grant to an account, given by a bind name, or with "" to anyone.
func (svc *Service) Privileges(ctx context.Context, c *session.Caller, account string) (o Offer, err error) {
	err = svc.Read(ctx, c, "explain", func(v *view.Viewer) error {
		if account == "" {
			o = offer(v.Actor.MayGrantSomewhere)
			return nil
		}
		e, err := v.FindAccount(account)
		if err == nil {
			o = offer(func(p policy.Privileges) policy.Decision { return v.Actor.MayToggle(v.Target(e), p) })
		}
		return err
	})
	return o, err
}

func offer(decide func(policy.Privileges) policy.Decision) (o Offer) {
	for _, name := range policy.All.Names() {
		p, _ := policy.ParsePrivilege(name)
		o.Privileges = append(o.Privileges, PrivilegeOffer{name, p.Family(), decide(p).Allowed()})
	}
	for _, p := range policy.Presets() {
		o.Presets = append(o.Presets, PresetOffer{p.Name, p.Title, p.Privileges.Names(), decide(p.Privileges).Allowed()})
	}
	return o
}

// Info holds the settings that a client needs to build its forms.
type Info struct {
	Suffix            string `json:"suffix"`
	DefaultDomain     string `json:"defaultDomain"`
	TopLevel          int    `json:"topLevel"`
	PasswordMinLength int    `json:"passwordMinLength"`
}

// Info describes the directory to a caller that is bound.
func (svc *Service) Info(ctx context.Context, c *session.Caller) (info Info, err error) {
	err = svc.Read(ctx, c, "info", func(*view.Viewer) error {
		info = Info{svc.Suffix.String(), svc.Rules().DefaultDomain, svc.Policy.TopLevel, svc.Rules().Passwords.MinLength}
		return nil
	})
	return info, err
}
