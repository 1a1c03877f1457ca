namespace TopologyDsl.Hosting;

/// <summary>A request that is turned down, with nothing changed. On a guarded route, the client gets it as problem details.</summary>
/// <param name="message">The cause and the place.</param>
/// <param name="status">The HTTP status.</param>
public sealed class RequestRefusedException(string message, int status = 400) : Exception(message)
{
    /// <summary>The HTTP status. From 429 up, the same request may succeed later.</summary>
    public int Status => status;
}

/// <summary>What is wrong with one record, in words that follow its place.</summary>
internal sealed class BadEditException(string reason, int status = 400) : Exception(reason)
{
    public int Status => status;

    public RequestRefusedException At(string place) => new($"{place}: {Message.TrimEnd('.')}.", status);

    /// <summary>A user's text, short enough for a message.</summary>
    public static string Quote(string? text) => text is { Length: > 60 } ? $"'{text[..60]}…'" : $"'{text}'";
}
