// Starts `feadel lsp`, and starts it again when its settings change.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @type {Promise<void>} One restart at a time, so that no server is left running. */
let lastRestart = Promise.resolve();

/** @returns {Promise<void>} */
async function deactivate() {
  const running = client;
  client = undefined;
  if (running?.isRunning()) {
    await running.stop();
  }
}

/**
 * @param {vscode.FileSystemWatcher} watcher
 * @returns {Promise<void>}
 */
async function start(watcher) {
  const settings = vscode.workspace.getConfiguration("feadel");
  const command = settings.get("path", "feadel");
  /** @type {string[]} */
  const libraries = settings.get("libraries", []);
  const server = { command, args: ["lsp", ...libraries.map((folder) => `--lib=${folder}`)] };
  client = new LanguageClient("feadel", "feadel", server, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "feadel" })),
    synchronize: { fileEvents: watcher },
  });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install feadel, or name it in the setting feadel.path.`);
  }
}

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
function activate(context) {
  const watcher = vscode.workspace.createFileSystemWatcher("**/{*.fdl,feadel.toml}");
  /** @returns {Promise<void>} */
  const restart = () => (lastRestart = lastRestart.then(deactivate).catch(console.error).then(() => start(watcher)));
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("feadel.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("feadel") && restart()),
  );
  return restart();
}

module.exports = { activate, deactivate };
