// The pages. Each is a module in pages/ that exports render({params, signal}) and returns its content.
//   section  puts a link in the navigation
//   under    names the link to mark instead, for a page that has none
//   needs    hides the link from those who lack the privilege (the server is what enforces it)
//   tree     shows the tree beside the page
export const routes = [
  { path: 'overview', title: 'Overview', icon: 'home', section: 'Manage' },
  { path: 'directory', title: 'Directory', icon: 'tree', section: 'Manage', tree: true },
  { path: 'authenticators', title: 'Authenticators', icon: 'token', section: 'Manage', needs: 'view-authenticator' },
  { path: 'approvals', title: 'Approvals', icon: 'inbox', section: 'Manage' },
  { path: 'reports', title: 'Reports', icon: 'chart', section: 'Manage', needs: 'run-reports' },
  { path: 'administrators', title: 'Administrators', icon: 'shield', section: 'Delegation', needs: 'view-user' },
  { path: 'explain', title: 'Explain access', icon: 'help', section: 'Delegation' },
  { path: 'audit', title: 'Audit log', icon: 'list', section: 'System', needs: 'view-audit' },
  { path: 'sessions', title: 'Sessions', icon: 'monitor', section: 'System', needs: 'manage-sessions' },
  { path: 'upstreams', title: 'Upstreams', icon: 'cloud', section: 'System', needs: 'manage-settings' },
  { path: 'cluster', title: 'Cluster', icon: 'box', section: 'System', needs: 'manage-settings' },
  { path: 'settings', title: 'Settings', icon: 'sliders', section: 'System', needs: 'manage-settings' },
  { path: 'rights', title: 'Rights', under: 'administrators' },
  { path: 'search', title: 'Search', under: 'directory' },
  { path: 'password', title: 'Change your password' },
];
