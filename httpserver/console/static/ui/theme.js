import { menu } from './buttons.js';

const themes = [
  { id: 'system', label: 'As the system', icon: 'monitor' },
  { id: 'light', label: 'Light', icon: 'sun' },
  { id: 'dark', label: 'Dark', icon: 'moon' },
];

function choose(id) {
  document.documentElement.dataset.theme = id;
  localStorage.setItem('theme', id);
}

export function themeMenu() {
  return menu({ label: 'Theme', icon: 'sun', tone: 'quiet' }, themes.map((theme) => ({ ...theme, run: () => choose(theme.id) })));
}
