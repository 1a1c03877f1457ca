namespace TopologyDsl.Hosting;

/// <summary>Whatever gets every event, in order, with its place stored.</summary>
internal interface IRecipient
{
    /// <summary>What its place is stored under.</summary>
    string Name { get; }

    /// <summary>What logs and metrics call it.</summary>
    string Label { get; }

    /// <summary>Whatever it throws has the event sent again.</summary>
    Task DeliverAsync(long sequence, ReadOnlyMemory<byte> line, CancellationToken cancellation);
}

/// <summary>A recipient's own word on a failure.</summary>
internal sealed class UndeliveredException(string cause) : Exception(cause)
{
    public TimeSpan? RetryAfter { get; init; }

    /// <summary>It wants no more events.</summary>
    public bool IsGone { get; init; }
}

/// <summary>A user's own code.</summary>
internal sealed record HandlerRecipient(string Handler, Func<TopologyEvent, CancellationToken, Task> Handle) : IRecipient
{
    public string Name => $"handler {Handler}";

    public string Label => Name;

    public Task DeliverAsync(long sequence, ReadOnlyMemory<byte> line, CancellationToken cancellation) =>
        Handle(new(line.Span), cancellation);
}
