// The buttons of an entry: only those that the server allows.
import { disable, enable, makeInteractive, makeServiceUser, replaceKey, resetPassword, unlock } from '../../dialogs/account.js';
import { createActions } from '../../dialogs/create.js';
import { edit } from '../../dialogs/edit.js';
import { protect, unprotect } from '../../dialogs/protection.js';
import { move, remove, rename } from '../../dialogs/relocate.js';
import { sameDN } from '../../lib/ldap.js';
import { href } from '../../lib/router.js';
import { holds, session } from '../../lib/session.js';
import { button, menu } from '../../ui/buttons.js';

export function actions(entry, may) {
  const offer = (action, label, icon, task, tone) => may.has(action) && { label, icon, tone, run: () => task(entry) };
  const isService = entry.isSet('ambitServiceUser');
  const isDisabled = entry.isSet('ambitDisabled');
  const isProtected = entry.isSet('ambitProtected');
  const isOwn = sameDN(entry.dn, session.me.dn);

  const first = [
    entry.isSet('ambitLocked') && offer('unlock-user', 'Unlock', 'unlock', unlock, 'primary'),
    isDisabled && offer('enable-user', 'Enable', 'check', enable),
    isOwn && { label: 'Change password', icon: 'key', href: href('password') },
    !isOwn && !isService && offer('set-password', 'Reset password', 'key', resetPassword),
    isService && offer('set-api-key', 'Replace API key', 'key', replaceKey),
    offer('update', 'Edit', 'edit', edit),
  ];
  const more = [
    entry.kind !== 'authenticator' && offer('move', 'Rename', 'edit', rename),
    entry.kind !== 'domain' && offer('move', 'Move', 'move', move),
    !isDisabled && offer('enable-user', 'Disable', 'off', disable),
    !isService && offer('set-service-user', 'Convert to a service user', 'key', makeServiceUser),
    isService && offer('set-service-user', 'Convert to an ordinary account', 'user', makeInteractive),
    !isProtected && offer('protect-group', 'Protect', 'shield', protect),
    isProtected && offer('protect-group', 'Stop protecting', 'shield', unprotect),
    holds('view-audit') && { label: 'History', icon: 'list', href: href('audit', { target: entry.dn }) },
    { label: 'Explain access', icon: 'help', href: href('explain', { target: entry.dn }) },
    offer('delete', 'Delete', 'trash', remove, 'danger'),
  ];
  return [
    menu({ label: 'New', icon: 'plus', tone: 'primary' }, createActions(entry, may)),
    first.filter(Boolean).map(button),
    menu({ label: 'More', icon: 'more' }, more),
  ];
}
