using System.Text.Json;

namespace TopologyDsl.Hosting;

/// <summary>A stored enter or exit.</summary>
public sealed class TopologyEvent
{
    internal TopologyEvent(ReadOnlySpan<byte> line) => Json = JsonElement.Parse(line);

    /// <summary>The object that <c>/events</c> gives, with the fields and the position.</summary>
    public JsonElement Json { get; }

    /// <summary>It runs 1, 2, 3 over all rules.</summary>
    public long Sequence => Json.GetProperty("sequence").GetInt64();

    /// <summary>When it happened, if that is known.</summary>
    public DateTimeOffset? Time => Json.TryGetProperty("time", out var time) ? time.GetDateTimeOffset() : null;

    /// <summary>The rule's name.</summary>
    public string Rule => TextOf("rule")!;

    /// <summary>Whether the match began or ended.</summary>
    public TransitionKind Kind => TextOf("event") == "enter" ? TransitionKind.Enter : TransitionKind.Exit;

    /// <summary>The id of the feature on the rule's left, as text.</summary>
    public string Source => TextOf("source")!;

    /// <summary>That of the one on its right; null for a rule on single features.</summary>
    public string? Target => TextOf("target");

    /// <summary>Why the match ended.</summary>
    public ExitReason Reason => TextOf("reason") is { } reason ? Enum.Parse<ExitReason>(reason, ignoreCase: true) : ExitReason.None;

    /// <inheritdoc/>
    public override string ToString() => Json.GetRawText();

    private string? TextOf(string name) => Json.TryGetProperty(name, out var value) ? value.ToString() : null;
}
