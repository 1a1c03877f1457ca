using Microsoft.Extensions.Logging;

namespace TopologyDsl.Hosting;

/// <summary>All that a server logs. No message holds a key, a secret or the path of a webhook.</summary>
internal static partial class ServerLog
{
    public const string Category = "TopologyDsl.Hosting";

    /// <summary>A user's text, without the control characters that could forge a line or take over a terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(each => char.IsControl(each) ? '\uFFFD' : each));

    [LoggerMessage(LogLevel.Information, "{Change}")]
    public static partial void Changed(this ILogger log, string change);

    [LoggerMessage(LogLevel.Warning, "Stored data was dropped: {Loss}")]
    public static partial void Lost(this ILogger log, string loss);

    [LoggerMessage(LogLevel.Information, "The rules are reloaded.")]
    public static partial void Reloaded(this ILogger log);

    [LoggerMessage(LogLevel.Error, "The new rules are refused, and the old ones run on.\n{Errors}")]
    public static partial void RulesRefused(this ILogger log, string errors);

    [LoggerMessage(LogLevel.Error, "Filters or handlers threw. The evaluation is complete all the same.")]
    public static partial void FiltersThrew(this ILogger log, Exception faults);

    [LoggerMessage(LogLevel.Warning, "An update of '{Id}' was passed over: {Reason}")]
    public static partial void PassedOver(this ILogger log, string id, string reason);

    [LoggerMessage(LogLevel.Warning, "A message from {Protocol} can never be used, so it was acknowledged and dropped: {Reason}")]
    public static partial void Unusable(this ILogger log, string protocol, string reason);

    [LoggerMessage(LogLevel.Warning, "For the rest of this minute, messages that cannot be used are only counted.")]
    public static partial void OnlyCounting(this ILogger log);

    [LoggerMessage(LogLevel.Error, "The journal cannot be written, so requests are refused until it can: {Cause}")]
    public static partial void JournalFailed(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Information, "The journal can be written again.")]
    public static partial void JournalRecovered(this ILogger log);

    [LoggerMessage(LogLevel.Error, "A snapshot could not be written, and will be tried again. Nothing is lost: {Cause}")]
    public static partial void SnapshotFailed(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Error, "A request failed in the engine, which goes back to what was acknowledged.")]
    public static partial void EngineFailed(this ILogger log, Exception fault);

    [LoggerMessage(LogLevel.Critical, "The journal cannot be read, so the server stops.")]
    public static partial void WriterFailed(this ILogger log, Exception fault);

    [LoggerMessage(LogLevel.Warning, "Event {Sequence} did not reach {Reader}, and goes again in {Seconds:0.#} s: {Cause}")]
    public static partial void Retrying(this ILogger log, long sequence, string reader, double seconds, string cause);

    [LoggerMessage(LogLevel.Error, "Nothing more is sent to {Reader} until the next start, since it answered 410 Gone.")]
    public static partial void Disabled(this ILogger log, string reader);

    [LoggerMessage(LogLevel.Error, "Events {First} to {Last} were dropped before they reached {Reader}, which lags past the limit.")]
    public static partial void Dropped(this ILogger log, long first, long last, string reader);

    [LoggerMessage(LogLevel.Information, "Connected to the broker at {Broker}.")]
    public static partial void Connected(this ILogger log, string broker);

    [LoggerMessage(LogLevel.Warning, "No connection to the broker at {Broker}, which is tried again: {Cause}")]
    public static partial void Disconnected(this ILogger log, string broker, string cause);
}
