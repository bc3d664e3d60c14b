// Modules run after the first paint, which would flash the system's theme.
try {
  document.documentElement.dataset.theme = localStorage.getItem('theme') ?? 'system';
} catch {
  // Storage is blocked, so the system's theme stays.
}
