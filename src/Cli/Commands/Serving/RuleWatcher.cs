using TopologyDsl.Hosting;

namespace TopologyDsl.Cli;

/// <summary>
/// Reloads the rule file when it is saved. It reads the file at intervals, since editors, links and mounted folders each get past
/// notifications in a way of their own.
/// </summary>
internal sealed class RuleWatcher(RuleFile running, ServedRules rules, TopologyServer server)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    private string _running = running.Text;

    public async Task RunAsync(CancellationToken stopping)
    {
        string? seen = _running;
        string? tried = _running;
        using var timer = new PeriodicTimer(Interval);
        while (await timer.WaitForNextTickAsync(stopping))
        {
            // Half a file may be good rules too, so it must stand still first.
            string? text = TryRead();
            bool isSettled = text == seen;
            seen = text;
            if (isSettled && text != tried && await ReloadAsync(text))
                tried = text;
        }
    }

    private string? TryRead()
    {
        try
        {
            return RuleFile.Read(running.Path).Text;
        }
        catch (Exception fault) when (fault is UserException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <returns>False if the server cannot store anything at present, so that it is worth trying again.</returns>
    private async Task<bool> ReloadAsync(string? text)
    {
        try
        {
            if (string.IsNullOrWhiteSpace(text))
                throw new UserException($"{running.Path} is empty, or cannot be read.");
            if (text != _running)
            {
                await ((LocalBackend)server.Backend).ReplaceAsync(rules.Load(running with { Text = text }));
                _running = text;
                server.Log.Reloaded();
            }
            server.Rules.Errors = null;
            return true;
        }
        catch (Exception fault)
            when (fault is UserException or RequestRefusedException or InvalidRuleException or IOException or UnauthorizedAccessException)
        {
            string errors = ServeCommand.InToolsWords(fault.Message);
            if (errors != server.Rules.Errors)
                server.Log.RulesRefused(server.Rules.Errors = errors);
            return fault is not RequestRefusedException { Status: >= 429 };
        }
    }
}
