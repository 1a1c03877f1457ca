using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using TopologyDsl.Hosting;

namespace TopologyDsl.Cli;

/// <summary>Serves a rule file until it is interrupted. Nothing else in the tool loads ASP.NET.</summary>
internal sealed class ServeCommand(Request request, ServerOptions options, string urls, Terminal terminal)
{
    private const int MostConnections = 10_000;

    /// <summary>The libraries know nothing of the tool's flags and variables.</summary>
    public static string InToolsWords(string message) =>
        message
            .Replace("or allow the loss.", "or start with --allow-loss.")
            .Replace("needs an API key.", "needs an API key. Set TOPO_API_KEY.");

    public int Execute() => ExecuteAsync().GetAwaiter().GetResult();

    private async Task<int> ExecuteAsync()
    {
        var file = RuleFile.Read(request.Rules);
        var rules = new ServedRules(request, terminal);
        await using var app = Build(rules.Load(file));
        var server = app.Services.GetRequiredService<TopologyServer>();
        try
        {
            await app.StartAsync(terminal.Interruption);
        }
        catch (Exception fault)
            when (fault is IOException or InvalidOperationException or FormatException or ArgumentException or SocketException)
        {
            await server.Backend.DisposeAsync();
            throw new UserException(InToolsWords(fault.Message));
        }

        Announce(app, server.Backend.Schema);
        var watching = new RuleWatcher(file, rules, server).RunAsync(app.Lifetime.ApplicationStopping);
        await app.WaitForShutdownAsync(terminal.Interruption);
        await watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return server.HasFailed ? 1 : CommandLine.Done;
    }

    private WebApplication Build(RuleSet rules)
    {
        // An empty builder reads no settings from the environment or the folder, which could open other ports.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder
            .WebHost.UseKestrelCore()
            .UseUrls(urls)
            .ConfigureKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxConcurrentConnections = MostConnections;
            });
        builder.Logging.AddProvider(new TerminalLog(terminal));
        builder.Logging.AddFilter("Microsoft", LogLevel.None).AddFilter("Microsoft.AspNetCore.Server.Kestrel", LogLevel.Warning);
        builder.Services.AddRoutingCore().AddTopologyServer(options, (_, log) => new LocalBackend(options, rules, log));

        var app = builder.Build();
        app.MapTopology();
        return app;
    }

    private void Announce(WebApplication app, Schema schema)
    {
        terminal.Say(
            $"Serving {terminal.Shown(request.Rules)} at {string.Join(", ", app.Urls)}, with its data in {terminal.Shown(options.Data)}."
        );
        if (schema.FindDevices(options.Devices) is not { } devices)
            return;

        terminal.Say($"Tracker apps fill the layer '{devices.Name}', through /osmand, /owntracks and /overland.");
        if (!devices.IsTracked)
            terminal.Warn($"Declare '{devices.Name}' as tracked, or fixes that come late or in bursts are judged at the wrong time.");
    }
}
