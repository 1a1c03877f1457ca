using System.Buffers;
using System.Text.Json;

namespace TopologyDsl.Hosting;

/// <summary>
/// Collects events as the JSON lines in which they are stored and sent: the objects of <c>topo run --details</c>, numbered.
/// </summary>
internal sealed class EventLines : IDisposable
{
    private readonly ArrayBufferWriter<byte> _lines = new();
    private readonly Utf8JsonWriter _json;

    public EventLines(long lastSequence)
    {
        _json = new(_lines, GeoJsonWriter.Options);
        Last = lastSequence;
        First = lastSequence + 1;
    }

    /// <summary>The sequence number of the first line.</summary>
    public long First { get; private set; }

    public long Last { get; private set; }

    public ReadOnlyMemory<byte> Text => _lines.WrittenMemory;

    /// <summary>The caller may add members before it calls <see cref="End"/>.</summary>
    public Utf8JsonWriter Begin(string rule, in UntypedTransition change)
    {
        _json.WriteStartObject();
        _json.WriteNumber("sequence"u8, ++Last);
        if (change.Time is { } time)
            _json.WriteString("time"u8, time.UtcDateTime);
        _json.WriteString("rule"u8, rule);
        _json.WriteString("event"u8, change.Kind == TransitionKind.Enter ? "enter"u8 : "exit"u8);
        _json.WriteValue("source", change.Match.Source);
        if (change.Match.Target is { } target)
            _json.WriteValue("target", target);
        if (change.Kind == TransitionKind.Exit)
        {
            var reason = change.Reason switch
            {
                ExitReason.Removed => "removed"u8,
                ExitReason.Expired => "expired"u8,
                _ => "changed"u8,
            };
            _json.WriteString("reason"u8, reason);
        }
        return _json;
    }

    public void End()
    {
        _json.WriteEndObject();
        _json.Flush();
        _json.Reset();
        _lines.Write("\n"u8);
    }

    public void Add(string rule, in UntypedTransition change)
    {
        Begin(rule, change);
        End();
    }

    public void RestartAfter(long sequence)
    {
        _json.Reset();
        _lines.ResetWrittenCount();
        Last = sequence;
        First = sequence + 1;
    }

    public void Dispose() => _json.Dispose();

    public static IEnumerable<ReadOnlyMemory<byte>> Split(ReadOnlyMemory<byte> lines)
    {
        for (int end; (end = lines.Span.IndexOf((byte)'\n')) >= 0; lines = lines[(end + 1)..])
            yield return lines[..end];
    }
}
