// Starts the language server, and starts it again when its settings change.

import { commands, type ExtensionContext, type OutputChannel, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
// Each change of server waits for the one before, so that two never run at once.
let pending: Promise<void> = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  const log: OutputChannel = window.createOutputChannel("flowgrain");
  const restart = (): Promise<void> => (pending = pending.then(stop).then(() => start(log)));
  context.subscriptions.push(
    log,
    commands.registerCommand("flowgrain.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("flowgrain.server") && restart()),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return pending.then(stop);
}

async function start(outputChannel: OutputChannel): Promise<void> {
  const settings = workspace.getConfiguration("flowgrain.server");
  const command: string = settings.get<string>("path") || "flowgrain";
  const args: string[] = ["lsp", ...settings.get<string[]>("arguments", [])];
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "flowgrain" }));
  const starting = new LanguageClient("flowgrain", { command, args }, { documentSelector, outputChannel });
  try {
    await starting.start();
    client = starting;
  } catch {
    void offerSettings();
  }
}

async function stop(): Promise<void> {
  const running: LanguageClient | undefined = client;
  client = undefined;
  // A server that has died cannot be asked to stop, and need not be.
  await running?.dispose().catch(() => undefined);
}

async function offerSettings(): Promise<void> {
  const message = "The flowgrain command did not start. Install it with `cargo install`, or give its path.";
  if (await window.showErrorMessage(message, "Open settings")) {
    await commands.executeCommand("workbench.action.openSettings", "flowgrain.server");
  }
}
