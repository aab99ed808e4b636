# A ROM that runs generated code on a bare processor, and writes to port 0xe9 a dot
# for each job that leaves what it should, and else an x.
#
# The jobs are 32 KiB past 1 MiB, and end with a zero. Each is six words: its entry, its lanes,
# its constants, its scratch space, the numbers that it should leave, and their count.
	.intel_syntax noprefix
	.set ROM, 0xf0000
	.code16
start:	mov ax, 0xffff			# 16 bytes short of 1 MiB
	mov ds, ax
	mov dword ptr [0x1010], 0x102003	# each address is itself, in pages of 2 MiB
	mov dword ptr [0x2010], 0x103003
	mov di, 0x3010
	mov eax, 0x83
page:	mov [di], eax
	add eax, 0x200000
	add di, 8
	cmp di, 0x4010
	jne page
	mov eax, 0x101000
	mov cr3, eax
	mov eax, 0x40620		# long addresses, SSE and XSAVE
	mov cr4, eax
	mov ecx, 0xc0000080		# long mode
	mov eax, 0x100
	xor edx, edx
	wrmsr
	lgdt cs:[table - start]
	mov eax, 0x80000023
	mov cr0, eax
	.byte 0x66, 0xea		# a far jump
	.long ROM + long - start
	.word 8

	.code64
long:	mov ebx, 0x100000		# Bochs 2.7 finds what it has loaded only if that is first read in order
touch:	mov al, [rbx]
	add ebx, 0x1000
	cmp ebx, 0x8000000
	jne touch
	mov esp, 0x108000
	xor ecx, ecx			# turn on AVX-512
	mov eax, 0xe7
	xsetbv
	mov al, '<'
	out 0xe9, al
	mov ebx, esp
job:	mov rdi, [rbx + 8]
	mov rsi, [rbx + 16]
	mov rdx, [rbx + 24]
	mov ecx, 64
	call [rbx]
	mov rdi, [rbx + 8]
	mov rsi, [rbx + 32]
	mov rcx, [rbx + 40]
	mov al, 'x'
number:	mov rdx, [rdi + 8*rcx - 8]
	cmp rdx, [rsi + 8*rcx - 8]
	je same
	movsd xmm0, [rdi + 8*rcx - 8]	# or else both must be NaN
	ucomisd xmm0, xmm0
	jnp judged
	movsd xmm0, [rsi + 8*rcx - 8]
	ucomisd xmm0, xmm0
	jnp judged
same:	loop number
	mov al, '.'
judged:	out 0xe9, al
	add rbx, 48
	cmp qword ptr [rbx], 0
	jne job
	mov al, '>'
	out 0xe9, al
	ud2				# with no handler, this ends the run

	.balign 8
codes:	.quad 0, 0x00209b0000000000
table:	.word 15
	.long ROM + codes - start

	.org 0xfff0			# where the processor starts
	.byte 0xea
	.word 0, ROM >> 4
	.org 0x10000
