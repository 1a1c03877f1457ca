using Microsoft.Extensions.Logging;

namespace TopologyDsl.Hosting;

/// <summary>
/// Makes batches of what tracker apps send. An app sends a refused fix again for ever and holds back all later ones, so what can never be
/// used is counted and logged, and refuses nothing.
/// </summary>
internal sealed class DeviceIntake(ServerOptions options, ServerMetrics metrics, ILogger log)
{
    private const int MostLoggedInMinute = 60;
    private static readonly TimeSpan UsualAhead = TimeSpan.FromMinutes(5);

    private readonly Lock _logging = new();
    private long _minute;
    private int _logged;

    /// <summary>The operator can cure this, so the app should keep its fixes.</summary>
    public LayerSchema LayerOf(Schema schema) =>
        schema.FindDevices(options.Devices)
        ?? throw new RequestRefusedException(
            "No layer takes devices. It must be one of points in geographic space, named with --devices.",
            503
        );

    /// <param name="schema">What the fixes must fit.</param>
    /// <param name="protocol">Its name, for the log and the metrics.</param>
    /// <param name="bytes">The length of the message.</param>
    /// <param name="read">Adds the message's fixes.</param>
    public Batch Take(Schema schema, string protocol, long bytes, Action<LayerSchema, List<DeviceFix>> read)
    {
        var layer = LayerOf(schema);
        List<DeviceFix> fixes = [];
        Attempt(protocol, () => read(layer, fixes));
        metrics.Fixes.Add(fixes.Count, KeyValuePair.Create<string, object?>("protocol", protocol));

        var builder = new BatchBuilder(schema, options);
        var now = DateTimeOffset.UtcNow;
        foreach (var fix in fixes.Count > 1 ? [.. fixes.OrderBy(fix => fix.Time)] : fixes)
            Attempt(protocol, () => Add(builder, fix, layer, now));

        var batch = builder.Finish();
        batch.Bytes = bytes;
        batch.OnUnusable = reason => Drop(protocol, reason);
        return batch;
    }

    /// <summary>For a part of a message, whose fault must not take the rest with it.</summary>
    public void Attempt(string protocol, Action read)
    {
        try
        {
            read();
        }
        catch (BadEditException bad)
        {
            Drop(protocol, bad.Message);
        }
    }

    public void Drop(string protocol, string reason)
    {
        metrics.Unusable.Add(1, KeyValuePair.Create<string, object?>("protocol", protocol));
        using var _ = _logging.EnterScope();
        long minute = Environment.TickCount64 / 60_000;
        _logged = minute == _minute ? _logged + 1 : 1;
        _minute = minute;
        if (_logged <= MostLoggedInMinute)
            log.Unusable(protocol, ServerLog.Printable(reason));
        if (_logged == MostLoggedInMinute)
            log.OnlyCounting();
    }

    private static void Add(BatchBuilder builder, DeviceFix fix, LayerSchema layer, DateTimeOffset now)
    {
        if (fix.Time > now + (layer.Options.Tracking?.Ahead ?? UsualAhead))
        {
            throw new BadEditException(
                $"a fix of {BadEditException.Quote(fix.Id)} is dated {fix.Time.Value.UtcDateTime:s}Z, in the future"
            );
        }

        // A device whose clock is fast must not fire the timers of others. One that gives no time does not move a feed's clock.
        var edit = fix.ToEdit(layer);
        builder.Check(edit);
        builder.Begin(fix.Time, received: fix.Time > now ? now : fix.Time, place: 0);
        builder.Batch.Steps.Add(edit);
    }
}
