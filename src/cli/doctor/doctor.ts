import type { AccountEntry } from '../../accounts/account.ts';
import { usesEnvironment } from '../../accounts/environment.ts';
import { AccountStore } from '../../accounts/keyring/account-store.ts';
import { Keyring } from '../../accounts/keyring/keyring.ts';
import { AccountSource, chooseEntry } from '../../accounts/source.ts';
import { UserError } from '../../support/errors.ts';
import { readSettings } from '../../support/settings.ts';
import { printable } from '../../support/text.ts';
import { VERSION } from '../../support/version.ts';
import { type Command, parseFlags } from '../command.ts';
import { clientsThatSet } from '../install/config-file.ts';
import { bareEnvironment, unusualBus } from '../install/launch.ts';
import { checkAccount } from './account-checks.ts';
import { checkClients } from './client-checks.ts';
import { type Check, type Finding, Report } from './report.ts';

export const command: Command = {
  help: `Usage: email-mcp doctor [--json] [--account NAME]

Checks each step from the keyring to reading a message, then each client's entry, and names the fix for what fails.
The output names the server, but no username, password, mailbox or mail.`,

  async run(argv) {
    const { values } = parseFlags(argv, { json: { type: 'boolean' }, account: { type: 'string' } });
    const [settings, source] = [readSettings(), new AccountSource()];
    const print = values.json ? () => {} : console.log;
    const system = { version: VERSION, node: process.version, platform: `${process.platform} ${process.arch}` };
    print(`email-mcp ${system.version}, Node ${system.node}, ${system.platform}`);
    const report = new Report((check) => print(describe(check)));

    const areDraftsOn = settings.draftsDir !== undefined || clientsThatSet('EMAIL_MCP_DRAFTS_DIR').length > 0;
    let entries: AccountEntry[] = [];
    const isLoaded = await report.run(usesEnvironment() ? 'environment' : 'keyring', async () => {
      const all = await source.entries();
      entries = values.account === undefined ? all : [chooseEntry(all, values.account)];
      return { detail: `${all.length} account(s)${usesEnvironment() ? ', so the keyring is not used' : ''}` };
    });
    if (isLoaded && !usesEnvironment()) await report.run('keyring from a client', checkAsClient);
    for (const entry of entries) {
      print(`\nAccount ${printable(entry.name)}`);
      report.account = entry.name;
      if ('error' in entry) {
        report.fail('stored account', entry.error);
        continue;
      }
      report.keepPrivate(entry.account.username);
      const { account } = entry;
      await checkAccount(account, source.store, settings, report);
      // A password that was just refused is not tried again elsewhere.
      if (areDraftsOn && !report.hasFailed('login'))
        await report.run('SMTP login', async () =>
          (await import('./smtp-check.ts')).checkSmtp(account, source.store, settings.timeoutMs),
        );
    }
    report.account = undefined;
    print('');
    checkClients(report, isLoaded && !usesEnvironment());
    if (values.json) console.log(JSON.stringify({ ok: report.ok, ...system, steps: report.checks }, null, 2));
    else if (report.ok)
      console.log(`Everything works${report.checks.some(({ fix }) => fix) ? ', but see the warnings above' : ''}.`);
    return report.ok ? 0 : 1;
  },
};

async function checkAsClient(): Promise<Finding> {
  if (unusualBus()) {
    return {
      detail:
        "this session's D-Bus is not at the usual place, so a client that strips its variables will not find the keyring",
      fix: 'Run `email-mcp install CLIENT`, which writes DBUS_SESSION_BUS_ADDRESS into the config, and again whenever that address changes.',
    };
  }
  if ((await new AccountStore(new Keyring(bareEnvironment())).readAll()).length)
    return { detail: 'found with the few variables that clients pass on' };
  throw new UserError(
    "With a client's bare environment the keyring shows no account. Add this session's XDG_RUNTIME_DIR to the server's env in the client.",
  );
}

function describe({ step, ok, ms, detail = '', fix }: Check): string {
  const passed = fix ? 'warn' : 'ok';
  const status = ok ? passed : 'FAIL';
  return `${status.padEnd(5)}${step.padEnd(22)}${`${ms} ms`.padStart(8)}  ${detail}${fix ? `\n     Fix: ${fix}` : ''}`;
}
