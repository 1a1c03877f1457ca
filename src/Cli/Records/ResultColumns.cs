using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>The members of a result, in order. A value is null where a result has none.</summary>
/// <param name="Names">The columns of a table. JSON has every member that a result has.</param>
internal sealed record ResultColumns(string[] Names)
{
    public static readonly string[] All = ["time", "rule", "event", "source", "target", "reason", "message"];

    public static readonly string[] OfDetails = ["sourceFields", "targetFields", "position", "duration"];

    private static readonly JsonSerializerOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static ResultColumns ForViolations { get; } = new(["rule", "source", "target", "message", "geometry"]);

    /// <summary>Where nothing can be removed or expire, every exit has the same reason and the column is left out.</summary>
    public static ResultColumns ForTransitions(bool withReason, bool withDetails) =>
        new([.. All[..(withReason ? 6 : 5)], .. OfDetails[..(withDetails ? OfDetails.Length : 0)]]);

    public static object? ValueOf(Result result, string column) =>
        column switch
        {
            "time" => result.Time?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFZ", CultureInfo.InvariantCulture),
            "rule" => result.Rule.Info.Name,
            "event" => result.Kind switch
            {
                TransitionKind.Enter => "enter",
                TransitionKind.Exit => "exit",
                _ => null,
            },
            "source" => result.Source,
            "target" => result.Target,
            "reason" => result.Reason switch
            {
                ExitReason.None => null,
                ExitReason.Changed => "changed",
                ExitReason.Removed => "removed",
                _ => "expired",
            },
            "message" => result.Violation?.Message,
            "sourceFields" => result.Details?.SourceFields?.ToJsonString(Plain),
            "targetFields" => result.Details?.TargetFields?.ToJsonString(Plain),
            "position" => result.Details?.Position?.ToJsonString(),
            "duration" => result.Details?.Duration,
            _ => result.Violation?.Geometry.AsText(),
        };
}
