using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace TopologyDsl.Orleans;

/// <summary>Which layer is shared out, and among how many.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.layout")]
internal sealed record Layout(string PartitionedLayer, int Shards)
{
    /// <summary>The number of the engine that has none of the partitioned layer. It runs the other rules, and adds up the counts.</summary>
    public const int Hub = -1;

    public const int MostShards = 1024;
}

/// <summary>The last commit that someone knows of.</summary>
/// <param name="History">It changes when the storage is found to have lost commits. Empty before the first.</param>
/// <param name="Round">The commit's place in the order.</param>
/// <param name="Mark">Tells it from any other that had that place.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.position")]
internal sealed record Position(string History, long Round, long Mark)
{
    public static Position Unknown { get; } = new("", 0, 0);

    public bool IsOfOtherHistoryThan(Position now) => History.Length > 0 && History != now.History;
}

[Flags]
internal enum TicketTraits
{
    None = 0,

    /// <summary>It may be refused for the state that it meets, so the shards must try it first.</summary>
    NeedsRehearsal = 1,

    RemovesOnlyKnown = 2,

    /// <summary>Another batch may take over its id.</summary>
    HasReusableId = 4,

    /// <summary>Its sender knows that an earlier batch with its id is not the same.</summary>
    IsNew = 8,

    /// <summary>Even the first time of all must not lie far in the future.</summary>
    IsOfPresent = 16,

    /// <summary>It only moves the clock, so nothing need be kept to know it again.</summary>
    IsTick = 32,
}

/// <summary>One shard's edits of a batch.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.part")]
internal sealed record Part(int Shard, Content Edits);

/// <summary>What a batch is known by.</summary>
/// <param name="Id">A hash of its sender's name for it.</param>
/// <param name="Attempt">The same through all the retries of one call, whose lost answer is no repeat.</param>
/// <param name="Fingerprint">If not 0, another under the same id is refused.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.name")]
internal readonly record struct BatchName(Guid Id, long Attempt, long Fingerprint)
{
    public static Guid HashOf(string id) => new(SHA256.HashData(MemoryMarshal.AsBytes(id.AsSpan())).AsSpan(0, 16));
}

/// <summary>A batch as the sequencer sees it. A large one's parts are with their shards already.</summary>
/// <param name="Name">What it is known by.</param>
/// <param name="Traits">How it is to be treated.</param>
/// <param name="Layout">How it was split.</param>
/// <param name="Declarations">Those of the layers and parameters that it uses, in the order by which its edits number them.</param>
/// <param name="Times">For each of its evaluations.</param>
/// <param name="Common">For every shard: its evaluations, settings and edits of the other layers.</param>
/// <param name="Parts">For the shards that it has edits for.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.ticket")]
internal sealed record Ticket(
    BatchName Name,
    TicketTraits Traits,
    Layout Layout,
    string[] Declarations,
    DateTimeOffset?[] Times,
    byte[] Common,
    Part[] Parts
)
{
    public long InlineBytes => Common.Length + Parts.Sum(part => part.Edits.Inline.LongLength);
}

/// <summary>Why a batch was turned down.</summary>
/// <param name="Reason">The cause.</param>
/// <param name="Status">As HTTP would say it.</param>
/// <param name="Place">That of the edit at fault, or -1.</param>
/// <param name="Evaluation">The number of the evaluation at fault, or -1.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.fault")]
internal sealed record Refusal(string Reason, int Status = 400, int Place = -1, int Evaluation = -1);

/// <summary>What became of a ticket. With neither a receipt nor a refusal, it must be split and sent again.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.outcome")]
internal sealed record Outcome(BatchReceipt? Receipt, Refusal? Refusal, Remark[] Remarks);

/// <summary>What an engine has ignored of a batch.</summary>
/// <param name="Batch">Its place in the round.</param>
/// <param name="Late">Updates that were late.</param>
/// <param name="Ignored">Those that were ignored for other reasons.</param>
/// <param name="PassedOver">Why, for the first few that did not fit.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.remark")]
internal sealed record Remark(int Batch, long Late, long Ignored, string[] PassedOver);

/// <summary>How things stand, with the outcomes of as many of a call's tickets as were dealt with, from the first.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.answer")]
internal sealed record Answer(Layout Layout, Position Position, string Identity, Outcome[] Outcomes);
