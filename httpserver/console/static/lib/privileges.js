// Words for privileges. The server says which exist, and one that is missing here is shown by its name.
import { capital } from './format.js';

const titles = {
  'view-user': 'See accounts',
  'create-user': 'Create accounts',
  'update-user': 'Edit accounts',
  'delete-user': 'Delete accounts',
  'move-user': 'Move and rename',
  'set-password': 'Reset passwords',
  'enable-user': 'Enable and disable',
  'unlock-user': 'Unlock accounts',
  'set-service-user': 'Make service users',
  'set-privileges': 'Grant privileges',
  'set-level': 'Set levels',
  'set-domain-scope': 'Delegate domains',
  'view-group': 'See groups',
  'create-group': 'Create groups',
  'update-group': 'Edit groups and members',
  'delete-group': 'Delete groups',
  'view-other': 'See other entries',
  'manage-other': 'Manage other entries',
  'view-authenticator': 'See authenticators',
  'import-authenticator': 'Import authenticators',
  'assign-authenticator': 'Assign authenticators',
  'move-authenticator': 'Move authenticators',
  'delete-authenticator': 'Delete authenticators',
  'create-ou': 'Create OUs',
  'update-ou': 'Edit and move OUs',
  'delete-ou': 'Delete OUs',
  'create-domain': 'Create domains',
  'update-domain': 'Edit domains',
  'delete-domain': 'Delete domains',
  'admin-logon': 'Log on to the console',
  'access-all-domains': 'Reach all domains',
  'approve-operations': 'Approve operations',
  'run-reports': 'Run reports',
  'view-audit': 'Read the audit log',
  'manage-sessions': 'See and end sessions',
  'manage-settings': 'Change settings',
};

const families = { other: 'Other entries', containers: 'OUs and domains' };

export const privilegeTitle = (name) => titles[name] ?? name;
export const familyTitle = (name) => families[name] ?? capital(name);
