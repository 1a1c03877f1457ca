const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

async function activate() {
  const command = vscode.workspace.getConfiguration("topologydsl").get("toolPath", "topo");
  client = new LanguageClient("topologydsl", "TopologyDsl", { command, args: ["lsp"] }, { documentSelector: [{ language: "topo" }] });
  try {
    await client.start();
  } catch {
    await vscode.window.showErrorMessage(`'${command} lsp' did not start. Install the topo tool, or set topologydsl.toolPath.`);
  }
}

function deactivate() {
  return client?.isRunning() ? client.stop() : undefined;
}

module.exports = { activate, deactivate };
