using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace TopologyDsl.Tests.Serving;

/// <summary>An ASP.NET application in this process, on a free loopback port, with all that it logs kept.</summary>
internal sealed class LoopbackApp : ServerClient, IAsyncDisposable, ILoggerProvider, ILogger
{
    private readonly ConcurrentQueue<string> _log = [];

    public WebApplication App { get; private set; } = null!;

    public string Log => string.Join('\n', _log);

    public static async Task<LoopbackApp> StartAsync(Action<WebApplicationBuilder> addServices, Action<WebApplication> map)
    {
        var started = new LoopbackApp();
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Logging.AddProvider(started);
        builder.Services.AddRouting();
        addServices(builder);
        started.App = builder.Build();
        try
        {
            map(started.App);
            await started.App.StartAsync();
        }
        catch
        {
            await started.App.DisposeAsync();
            throw;
        }

        started.Connect(started.App.Urls.Single());
        return started;
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await App.StopAsync();
        await App.DisposeAsync();
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => _log.Enqueue($"{formatter(state, exception)} {exception}");
}
